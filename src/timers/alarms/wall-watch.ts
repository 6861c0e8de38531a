import { WALL_JUMP } from '../../common/protocol.js';

/** The two local clocks. Only the wall clock can jump, and only it is sure to count a sleep. */
export interface LocalClocks {
  now(): number;
  wallNow(): number;
}

/** Whether the wall clock has moved by more than rounding or drift explains. */
export const isJump = (size: number): boolean => size > WALL_JUMP;

/** Detects jumps of the wall clock, by comparing it with the monotonic clock. It sets no timer. */
export class WallWatch {
  /** The wall clock minus the monotonic clock, as of the last jump or reset. */
  epoch = 0;

  constructor(private readonly clocks: LocalClocks) {
    this.reset();
  }

  /** How far the wall clock has moved against the monotonic clock since the last jump or reset. */
  get drift(): number {
    return this.readEpoch() - this.epoch;
  }

  reset(): void {
    this.epoch = this.readEpoch();
  }

  /** Returns how far the wall clock has jumped, or 0. It reports each jump once. */
  takeJump(counts = isJump): number {
    // A pause of the thread between the two readings looks like a jump, but not twice in a row.
    if (!counts(Math.abs(this.drift))) return 0;
    const jump = this.drift;
    if (!counts(Math.abs(jump))) return 0;
    this.epoch += jump;
    return jump;
  }

  private readEpoch(): number {
    return this.clocks.wallNow() - this.clocks.now();
  }
}

import { isJump, WallWatch, type LocalClocks } from '../alarms/wall-watch.js';
import { betterOf, errorOf, type Sample } from './reading.js';

/** What the page knows of the server's time. It sets no timer and makes no request. */
export class Estimate {
  private sample: Sample | undefined;
  private readonly watch: WallWatch;
  /** How far the wall clock has jumped since the sample, in either direction. */
  private jumped = 0;
  /** The forward part of that, which may have been sleep. */
  private possibleSleep = 0;
  /** The part of `possibleSleep` that counts as sleep, because the server could not be asked. */
  private assumedSleep = 0;

  constructor(private readonly clocks: LocalClocks) {
    this.watch = new WallWatch(clocks);
  }

  get isReady(): boolean {
    return !!this.sample;
  }

  get uncertainty(): number {
    if (!this.sample) return Infinity;
    const unnoticed = Math.abs(this.watch.drift);
    return errorOf(this.sample, this.clocks.now()) + this.jumped + unnoticed;
  }

  /** Whether `settledTime()` leaves out a jump that may have been sleep. */
  get isInDoubt(): boolean {
    return this.possibleSleep > this.assumedSleep || isJump(this.watch.drift);
  }

  /** Whether `settledTime()` includes a jump that the server could not be asked about. */
  get isAssumed(): boolean {
    return this.assumedSleep > 0;
  }

  /** The best guess. Sleep is far more common than a clock that is set forward. */
  likelyTime(): number {
    return this.timeAfter(this.possibleSleep) ?? this.clocks.wallNow();
  }

  /** The time without the jumps that the server is still being asked about. */
  settledTime(): number | undefined {
    return this.timeAfter(this.assumedSleep);
  }

  /** Records a jump of the wall clock, and tells whether there was one. */
  noticeJump(): boolean {
    const jump = this.watch.takeJump();
    if (!jump) return false;
    this.jumped += Math.abs(jump);
    // A jump back takes nothing off, or a user who is offline could undo a sleep with it.
    this.possibleSleep += Math.max(jump, 0);
    return true;
  }

  assumeSleep(): void {
    this.assumedSleep = this.possibleSleep;
  }

  accept(sample: Sample): void {
    this.sample = betterOf(this.jumped ? undefined : this.sample, sample);
    this.watch.reset();
    this.jumped = 0;
    this.possibleSleep = 0;
    this.assumedSleep = 0;
  }

  private timeAfter(sleep: number): number | undefined {
    return this.sample && this.clocks.now() + this.sample.offset + sleep;
  }
}

import { WallWatch, type LocalClocks } from '../alarms/wall-watch.js';
import { betterOf, errorOf, type Sample } from './sample.js';

/** What the page believes from one successful reading until the next. */
export interface Guess {
  /** This is false before the first reading. Time then counts from 0, and only its passing is known. */
  readonly isRead: boolean;
  /** The server's time minus the monotonic time, without `sleep`. */
  readonly offset: number;
  /** How far the wall clock has jumped forward since the reading. That is probably sleep. */
  sleep: number;
  /** The part of `sleep` that the server is still being asked about. */
  doubt: number;
  /** The next reading sets this to how far the server's time was ahead of the guess and its `sleep`. */
  correction?: number;
}

/** What the page knows of the server's time. It sets no timer and makes no request. */
export class Estimate {
  private sample: Sample | undefined;
  private latest: Guess;
  private readonly watch: WallWatch;
  /** How far the wall clock has jumped since the sample, in either direction. */
  private jumped = 0;
  private isJumpNew = false;

  constructor(private readonly clocks: LocalClocks) {
    this.watch = new WallWatch(clocks);
    this.latest = { isRead: false, offset: -clocks.now(), sleep: 0, doubt: 0 };
  }

  get isReady(): boolean {
    return !!this.sample;
  }

  get uncertainty(): number {
    if (!this.sample) return Infinity;
    const unnoticed = Math.abs(this.watch.drift);
    return errorOf(this.sample, this.clocks.now()) + this.jumped + unnoticed;
  }

  /** Returns the current guess, with every jump so far. */
  guess(): Guess {
    const { latest } = this;
    const jump = this.watch.takeJump();
    this.isJumpNew ||= !!jump;
    this.jumped += Math.abs(jump);
    // A jump back takes nothing off, or a user who is offline could undo a sleep with it.
    latest.sleep += Math.max(jump, 0);
    latest.doubt += Math.max(jump, 0);
    return latest;
  }

  /** The best guess. Sleep is far more common than a clock that is set forward. */
  likelyTime(): number {
    const { isRead, offset, sleep } = this.guess();
    return isRead ? this.clocks.now() + offset + sleep : this.clocks.wallNow();
  }

  /** Whether the wall clock has jumped since the last call. */
  takeJump(): boolean {
    this.guess();
    const { isJumpNew } = this;
    this.isJumpNew = false;
    return isJumpNew;
  }

  /** Counts the jumps so far as sleep, because the server cannot be asked. */
  assumeSleep(): void {
    this.guess().doubt = 0;
  }

  accept(sample: Sample): void {
    const { latest } = this;
    this.sample = betterOf(this.jumped ? undefined : this.sample, sample);
    const { offset } = this.sample;
    latest.correction = offset - latest.offset - latest.sleep;
    this.latest = { isRead: true, offset, sleep: 0, doubt: 0 };
    this.watch.reset();
    this.jumped = 0;
  }
}

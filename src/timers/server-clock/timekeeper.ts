import type { Guess } from './estimate.js';

/** What a countdown needs from a server clock. */
export interface CountdownClock {
  /** Returns the current guess. This starts nothing. */
  guess(): Readonly<Guess>;
  monotonicNow(): number;
  /** Keeps the clock running, and calls `listener` after each reading. Returns its unsubscribe. */
  follow(listener: () => void): () => void;
}

/**
 * One countdown's view of the server's time.
 *
 * A jump of the wall clock may be sleep or a changed setting, and only the next reading tells which.
 * A countdown can be paused, resumed or restarted in between. So this keeps track of which jumps
 * came while the countdown's time was running, and later corrects its time left by those alone.
 */
export class Timekeeper {
  /** Whether the countdown's end was last given as a date, and not as a length of time. */
  isAnchored = false;
  private guess: Readonly<Guess>;
  /** The guess's `sleep`, as of the last `update`. */
  private sleep: number;
  /** The part of `sleep` that counts against the time left. */
  private charged = 0;
  /** The part of `sleep` that came since the time left began to stand still. */
  private skipped = 0;
  /** The part of `charged` that `now()` leaves out, so that the countdown cannot end on it. */
  private ignored = 0;

  constructor(readonly clock: CountdownClock) {
    this.guess = clock.guess();
    this.sleep = this.guess.sleep;
  }

  get isReady(): boolean {
    return this.guess.isRead;
  }

  /** Whether a reading may be about to take a sleep off the time left. */
  get isInDoubt(): boolean {
    return this.ignored > 0;
  }

  /** How much of `now()` may be false without that affecting the time left. */
  get uncharged(): number {
    return this.isReady ? this.sleep - this.charged : 0;
  }

  /** Apart from the passing of time, this changes only when a method below is called. */
  now(): number {
    return this.clock.monotonicNow() + this.guess.offset + this.sleep - this.ignored;
  }

  /** The end has been set to a date, so every jump counts. */
  anchor(): void {
    this.isAnchored = true;
    this.charged = this.sleep;
    this.run();
  }

  /** The time left has been set to a length, so no jump until now counts. */
  release(): void {
    this.isAnchored = false;
    this.charged = 0;
    this.run();
  }

  /** The countdown has gone back to the date that it had before its pause, if it was paused. */
  returnToDate(): void {
    this.charged += this.skipped;
    this.skipped = 0;
    this.stopIgnoring();
  }

  /** From here on, the countdown can reach its end. */
  run(): void {
    this.skipped = 0;
    this.ignored = Math.min(this.charged, this.guess.doubt);
  }

  /** A countdown that is idle or finished cannot end on a jump, so it takes each one for sleep. */
  stopIgnoring(): void {
    this.ignored = 0;
  }

  /**
   * Takes in what the clock has learned. Pass the time left if it is standing still. Returns how far
   * the countdown's end must move, and how much must be taken off the time that is standing still.
   */
  update(heldTime: number | undefined): { shift: number; passed: number } {
    const isHeld = heldTime !== undefined;
    const latest = this.clock.guess();
    const { correction } = this.guess;
    let passed = this.takeSleep(isHeld);
    let shift = 0;
    if (correction !== undefined) {
      shift = correction - this.shareOf(correction, this.charged + this.skipped);
      if (this.charged || !this.isReady) passed += this.shareOf(correction, this.charged);
      this.guess = latest;
      this.sleep = 0;
      this.charged = 0;
      this.skipped = 0;
      this.takeSleep(isHeld);
    }
    if (!isHeld) return { shift, passed: 0 };
    // What could not be taken off must not be given back by a later reading.
    if (correction === undefined) this.charged -= Math.max(0, passed - heldTime);
    return { shift, passed: Math.min(passed, heldTime) };
  }

  /** Records new jumps, and returns how much of the ignored sleep is no longer in doubt. */
  private takeSleep(isHeld: boolean): number {
    const { sleep, doubt, correction } = this.guess;
    const jump = sleep - this.sleep;
    const ignored = this.ignored + (isHeld ? 0 : jump);
    this.sleep = sleep;
    if (isHeld) this.skipped += jump;
    else this.charged += jump;
    this.ignored = correction === undefined ? Math.min(ignored, doubt) : 0;
    return ignored - this.ignored;
  }

  /** Returns how much of a reading's correction applies to a time that has counted this much sleep. */
  private shareOf(correction: number, charged: number): number {
    if (!this.isReady) return this.isAnchored ? correction : 0;
    const uncharged = this.sleep - charged;
    if (uncharged && !charged) return 0;
    // With several jumps, the false ones are taken to be those that the countdown did not count.
    return correction - Math.max(Math.min(correction, 0), -uncharged);
  }
}

import { WALL_CHECK_PERIOD, WALL_JUMP } from '../../common/protocol.js';
import { listenForAbort, stopListeningForAbort } from '../../host/abort.js';
import { isServer } from '../../host/platform.js';
import { reportTo } from '../../host/uncaught.js';
import { hold, release } from '../../service/lifetime.js';
import type { Service } from '../../service/service.js';
import { DateAlarm } from '../alarms/date-alarm.js';
import { backoff } from '../schedules/backoff.js';
import { Estimate, type Guess } from './estimate.js';
import { Reader, type ReadServerTime } from './reading.js';
import type { Sample } from './sample.js';
import type { CountdownClock } from './timekeeper.js';
import type { ServerClockOptions } from './types.js';

/** The time between readings against drift. A clock that is unused for this long goes to rest. */
const DRIFT_PERIOD = 3_600_000;
const RETRY_BACKOFF = { unit: 1000, maxDelay: 60_000, jitter: 0.2 };

/** A resting clock has no timer. A watching one checks each second whether a reading is due. */
type Phase =
  { name: 'resting' | 'watching' | 'cleared' } | { name: 'reading'; controller: AbortController };

/** Decides when to read the server. It lives on one local clock: real time, or a test's. */
export class SyncedClock implements CountdownClock {
  private phase: Phase = { name: 'resting' };
  readonly alarm: DateAlarm;
  private readonly estimate: Estimate;
  private readonly reader: Reader;
  /** On the monotonic clock, like `usedAt`. */
  private nextReadingAt = -Infinity;
  private usedAt = -Infinity;
  private retryDelays: Iterator<number> | undefined;
  /** Each is called when a reading ends, and keeps the clock from resting. */
  private readonly followers = new Set<(isRead: boolean) => void>();
  private firstReading: Promise<void> | undefined;

  constructor(
    private readonly service: Service,
    read: ReadServerTime,
    private readonly options: ServerClockOptions,
  ) {
    this.alarm = new DateAlarm(service, () => this.review(), this.clear);
    this.estimate = new Estimate(this.alarm);
    this.reader = new Reader(service, read, this.alarm);
  }

  get ready(): Promise<void> {
    this.firstReading ??= this.untilReady();
    this.use();
    return this.firstReading;
  }

  get uncertainty(): number {
    return this.estimate.uncertainty;
  }

  private get isCleared(): boolean {
    return this.phase.name === 'cleared' || !!this.options.signal?.aborted;
  }

  readonly now = (): number => {
    this.use();
    return this.estimate.likelyTime();
  };

  readonly sync = (): Promise<boolean> =>
    new Promise((resolve) => {
      if (this.isCleared) return resolve(false);
      const onEnd = (isRead: boolean): void => {
        this.followers.delete(onEnd);
        resolve(isRead);
      };
      this.followers.add(onEnd);
      this.nextReadingAt = -Infinity;
      this.use();
    });

  readonly clear = (): void => {
    this.stop('cleared');
    this.tellFollowers(false);
    this.followers.clear();
  };

  guess(): Guess {
    // No reading will come to settle a jump.
    if (this.isCleared) this.estimate.assumeSleep();
    return this.estimate.guess();
  }

  monotonicNow(): number {
    return this.alarm.now();
  }

  follow(listener: () => void): () => void {
    this.followers.add(listener);
    this.review();
    return () => void this.followers.delete(listener);
  }

  private untilReady(): Promise<void> {
    const promise = new Promise<void>((resolve, reject) => {
      const check = (): void => {
        if (this.estimate.isReady) resolve();
        else if (!this.isCleared) return;
        else reject(new DOMException('The clock was cleared before it was ready', 'AbortError'));
        this.followers.delete(check);
      };
      this.followers.add(check);
      check();
    });
    // Clearing a clock is no error for a caller who has stopped waiting.
    promise.catch(() => undefined);
    return promise;
  }

  private use(): void {
    if (this.phase.name === 'resting') this.alarm.rebind();
    this.usedAt = this.alarm.now();
    this.review(true);
  }

  /** Starts a reading if one is due, and sets the next check. */
  private review(isUsedNow = false): void {
    const { alarm } = this;
    const hasJumped = this.estimate.takeJump();
    if (this.isCleared) return this.clear();
    if (hasJumped) {
      // A request that was open during a sleep has no usable round trip.
      this.enter({ name: this.phase.name === 'resting' ? 'resting' : 'watching' });
      this.nextReadingAt = -Infinity;
    }
    const isDue = alarm.now() >= this.nextReadingAt;
    const isNeeded = this.phase.name === 'reading' || (isUsedNow && isDue) || this.isInUse();
    if (!isNeeded) return this.stop('resting');
    if (this.phase.name === 'resting') this.wake();
    const { isSimulated, mayLoseTimers } = alarm.timer.backend;
    if (hasJumped || !alarm.isSet || (isSimulated && mayLoseTimers)) {
      const wallNow = alarm.wallNow();
      alarm.setDate(wallNow + WALL_CHECK_PERIOD, wallNow - WALL_JUMP);
    }
    if (this.phase.name === 'watching' && isDue) this.startReading();
  }

  private isInUse(): boolean {
    if (this.followers.size) return true;
    // On a server a timer would keep the process alive, so there `now()` does not leave one behind.
    const mayWatch = !isServer() || this.alarm.timer.backend.timeline !== undefined;
    return mayWatch && this.alarm.now() - this.usedAt < DRIFT_PERIOD;
  }

  private wake(): void {
    this.service.admit();
    this.alarm.rebind();
    hold(this.service, this.alarm.timer);
    listenForAbort(this.options.signal, this.clear);
    this.enter({ name: 'watching' });
  }

  private stop(name: 'resting' | 'cleared'): void {
    this.alarm.cancel();
    release(this.service, this.alarm.timer);
    stopListeningForAbort(this.options.signal, this.clear);
    this.enter({ name });
    if (name === 'cleared') this.estimate.assumeSleep();
  }

  /** Leaving the reading phase cancels its request. */
  private enter(phase: Phase): void {
    const previous = this.phase;
    this.phase = phase;
    if (previous.name === 'reading') previous.controller.abort();
  }

  private startReading(): void {
    const phase = { name: 'reading', controller: new AbortController() } as const;
    this.enter(phase);
    const isStillWanted = (): boolean => {
      // The answer can arrive before the check that would notice a sleep.
      if (this.phase === phase) this.review();
      return this.phase === phase;
    };
    void this.reader
      .takeReading(() => this.estimate.likelyTime(), phase.controller.signal)
      .then(
        (sample) => isStillWanted() && this.succeed(sample),
        (error: unknown) => isStillWanted() && this.fail(error),
      );
  }

  private succeed(sample: Sample): void {
    this.estimate.accept(sample);
    this.retryDelays = undefined;
    this.endReading(DRIFT_PERIOD, true);
  }

  private fail(error: unknown): void {
    this.estimate.assumeSleep();
    const isFirst = !this.retryDelays;
    this.retryDelays ??= backoff.exponential(RETRY_BACKOFF)[Symbol.iterator]();
    this.endReading(this.retryDelays.next().value as number, false);
    const { onError } = this.options;
    if (onError || !isServer()) reportTo(onError, error);
    // An uncaught error would end a server's process.
    else if (isFirst) console.warn('wakeful-timers: serverClock() could not read the time.', error);
  }

  private endReading(nextDelay: number, isRead: boolean): void {
    this.enter({ name: 'watching' });
    this.nextReadingAt = this.alarm.now() + nextDelay;
    this.tellFollowers(isRead);
    this.review();
  }

  private tellFollowers(isRead: boolean): void {
    for (const follower of [...this.followers]) follower(isRead);
  }
}

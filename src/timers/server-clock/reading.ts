import { mustBe } from '../../arguments.js';
import { adviceOnUnit, isTooEarly, isTooLate, toFiniteTime, type DateInput } from '../../dates.js';
import type { Service } from '../../service/service.js';
import type { LocalClocks } from '../alarms/wall-watch.js';
import { sleepOn, withTimeoutOn } from '../promises/promises.js';
import type { Sample } from './sample.js';

/**
 * Asks the server for its time. The signal aborts when the answer is no longer needed.
 *
 * The time must be precise to a second or better, because answers that stand still are taken to
 * come from a cache. Not every cache is detected. The clock accepts an answer that is less than two
 * seconds old, and its first reading accepts one that is newer than the user's clock or is a whole
 * minute.
 */
export type ReadServerTime = (signal: AbortSignal) => DateInput | PromiseLike<DateInput>;

const ANSWER = 'The result of read()';
const SAMPLE_COUNT = 3;
const FIRST_TIMEOUT = 10_000;
const SHORTEST_TIMEOUT = 1000;
/** How old a true answer can be. The `Date` header has whole seconds, and servers update it late. */
const OLDEST_ANSWER = 2000;
/** The waits for a server's time to move. Together they last longer than `OLDEST_ANSWER`. */
const WAITS_FOR_MOVEMENT = [20, 300, 700, 1100];
const MINUTE = 60_000;
const REMEMBERED_ANSWERS = 20;

/** Throws unless the answer can be the present time. */
function toServerTime(answer: unknown, wallNow: number): number {
  const time = toFiniteTime('serverClock', ANSWER, answer);
  if (!isTooEarly(time, wallNow) && !isTooLate(time)) return time;
  const message = mustBe('serverClock', ANSWER, 'the present time in milliseconds', answer);
  throw new RangeError(`${message} ${adviceOnUnit(time)}`.trim());
}

/** Returns the quickest answer, apart from those that another answer shows to be old. */
function bestOf(samples: Sample[]): Sample {
  const leastOffset = Math.max(...samples.map(({ offset, roundTrip }) => offset - roundTrip / 2));
  return samples
    .filter(({ offset, roundTrip }) => offset + roundTrip / 2 + OLDEST_ANSWER >= leastOffset)
    .reduce((best, sample) => (sample.roundTrip < best.roundTrip ? sample : best));
}

/** Whether the last answer is no later than an earlier one. A whole minute may have been rounded. */
function standsStill(samples: Sample[]): boolean {
  const [last = 0, ...earlier] = samples.map(({ time }) => time).reverse();
  return last % MINUTE !== 0 && earlier.some((time) => time >= last);
}

class CacheError extends Error {}

/** Asks a server for its time, and refuses the answers that cannot be true. */
export class Reader {
  /** When each of the latest answers first arrived. */
  private readonly arrivals = new Map<number, number>();
  /** Whether any answer has taken time. A value that `read` had at hand is not from an HTTP cache. */
  private hasWaited = false;

  constructor(
    private readonly service: Service,
    private readonly read: ReadServerTime,
    private readonly clocks: LocalClocks,
  ) {}

  /** Makes a few requests in a row, and returns the quickest. `expected` gives the likely time. */
  async takeReading(expected: () => number, signal: AbortSignal): Promise<Sample> {
    const samples = [await this.takeSample(FIRST_TIMEOUT, signal)];
    const addSample = async (timeout: number): Promise<void> => {
      try {
        samples.push(await this.takeSample(timeout, signal));
      } catch (error) {
        // After any other failure, such as a rate limit, the answers so far will do.
        if (error instanceof CacheError) throw error;
      }
    };

    for (let count = 1; count < SAMPLE_COUNT; count++) {
      // An answer that is slower than the best would be discarded, so it is not worth a long wait.
      await addSample(Math.max(bestOf(samples).roundTrip, SHORTEST_TIMEOUT));
    }

    // A cached answer is in the past and stands still. A true one that seems past soon moves on.
    for (const wait of WAITS_FOR_MOVEMENT) {
      const isPast = this.clocks.now() + bestOf(samples).offset + OLDEST_ANSWER < expected();
      if (!this.hasWaited || !isPast || !standsStill(samples)) break;
      await sleepOn(this.service, wait, { signal });
      await addSample(FIRST_TIMEOUT);
    }
    return bestOf(samples);
  }

  private async takeSample(timeout: number, signal: AbortSignal): Promise<Sample> {
    const { clocks, read } = this;
    let isAtHand = false;
    async function ask(signal: AbortSignal): Promise<DateInput> {
      const result = Promise.resolve(read(signal));
      // A promise that has already resolved wins the race.
      isAtHand = (await Promise.race([result, Promise.resolve()])) !== undefined;
      return result;
    }

    const sentAt = clocks.now();
    const answer = await withTimeoutOn(this.service, ask, timeout, { signal });
    const takenAt = clocks.now();
    this.hasWaited ||= !isAtHand && takenAt > sentAt;
    const time = toServerTime(answer, clocks.wallNow());
    if (sentAt - this.firstArrivalOf(time, takenAt) > OLDEST_ANSWER) {
      throw new CacheError(
        `${mustBe('serverClock', ANSWER, 'the present time', answer)} It got the same time ` +
          `earlier, so the answer probably comes from a cache. Pass cache: 'no-store' to fetch(), ` +
          `and send the header Cache-Control: no-store from the server.`,
      );
    }
    return { time, offset: time - (sentAt + takenAt) / 2, roundTrip: takenAt - sentAt, takenAt };
  }

  private firstArrivalOf(time: number, now: number): number {
    const { arrivals } = this;
    const first = arrivals.get(time) ?? now;
    arrivals.set(time, first);
    const [oldest = time] = arrivals.keys();
    if (arrivals.size > REMEMBERED_ANSWERS) arrivals.delete(oldest);
    return first;
  }
}

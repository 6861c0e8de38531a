import { mustBe } from '../../arguments.js';
import { adviceOnUnit, isTooEarly, isTooLate, toFiniteTime, type DateInput } from '../../dates.js';
import type { Service } from '../../service/service.js';
import { withTimeoutOn } from '../promises/promises.js';

/** Asks the server for its time. The signal aborts when the answer is no longer needed. */
export type ReadServerTime = (signal: AbortSignal) => DateInput | PromiseLike<DateInput>;

/** What one request has shown about the server's clock. Local times are on the monotonic clock. */
export interface Sample {
  /** The server's time minus the monotonic time. */
  readonly offset: number;
  readonly roundTrip: number;
  readonly takenAt: number;
}

const ANSWER = 'The result of read()';
const SAMPLE_COUNT = 3;
const FIRST_TIMEOUT = 10_000;
const SHORTEST_TIMEOUT = 1000;
/** An ordinary quartz clock gains or loses less than 100 parts per million. */
const DRIFT_RATE = 1e-4;
/** Both clocks may be rounded to whole milliseconds. */
const ROUNDING = 1;

/** How far off the sample can be by now. The server read its clock somewhere in the round trip. */
export function errorOf({ roundTrip, takenAt }: Sample, now: number): number {
  return roundTrip / 2 + ROUNDING + (now - takenAt) * DRIFT_RATE;
}

/** Keeps the older sample only if it is more exact and the newer one does not contradict it. */
export function betterOf(older: Sample | undefined, newer: Sample): Sample {
  if (!older) return newer;
  const olderError = errorOf(older, newer.takenAt);
  const newerError = errorOf(newer, newer.takenAt);
  const isConsistent = Math.abs(older.offset - newer.offset) <= olderError + newerError;
  return isConsistent && olderError < newerError ? older : newer;
}

/** Throws unless the answer can be the present time. */
function toServerTime(answer: unknown, wallNow: number): number {
  const time = toFiniteTime('serverClock', ANSWER, answer);
  if (!isTooEarly(time, wallNow) && !isTooLate(time)) return time;
  const message = mustBe('serverClock', ANSWER, 'the present time in milliseconds', answer);
  throw new RangeError(`${message} ${adviceOnUnit(time)}`.trim());
}

/** Makes a few requests in a row and returns the quickest. It fails only if the first one does. */
export async function takeReading(
  service: Service,
  read: ReadServerTime,
  now: () => number,
  signal: AbortSignal,
): Promise<Sample> {
  async function takeSample(timeout: number): Promise<Sample> {
    const sentAt = now();
    const answer = await withTimeoutOn(service, read, timeout, { signal });
    const takenAt = now();
    const time = toServerTime(answer, service.backendFor().wallNow());
    return { offset: time - (sentAt + takenAt) / 2, roundTrip: takenAt - sentAt, takenAt };
  }

  let best = await takeSample(FIRST_TIMEOUT);
  for (let count = 1; count < SAMPLE_COUNT; count++) {
    // An answer that is slower than the best would be discarded, so it is not worth a long wait.
    const sample = await takeSample(Math.max(best.roundTrip, SHORTEST_TIMEOUT)).catch(() => best);
    if (sample.roundTrip < best.roundTrip) best = sample;
  }
  return best;
}

/** What one request has shown about the server's clock. Local times are on the monotonic clock. */
export interface Sample {
  /** The time that the server gave. */
  readonly time: number;
  /** The server's time minus the monotonic time. */
  readonly offset: number;
  readonly roundTrip: number;
  readonly takenAt: number;
}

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

import MAX_TIMEOUT from './max-timeout.js';

/** Replaces `timers-ext/valid-timeout`. */
export default function validTimeout(value?: unknown): number {
  const timeout = Math.trunc(Number(value));
  if (timeout > MAX_TIMEOUT) throw new TypeError(`timeout must be at most ${MAX_TIMEOUT}`);
  return timeout > 0 ? timeout : 0;
}

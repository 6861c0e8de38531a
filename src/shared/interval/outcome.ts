import type { Ending, IntervalMessage, RunRecord } from '../format.js';

/** How a run ended, with its result or its error. */
export interface Outcome {
  readonly ending: Ending;
  readonly value: unknown;
}

function failure(ending: Ending, name: string, message: string): Outcome {
  return { ending, value: Object.assign(new Error(message), { name }) };
}

export function timedOut(lease: number): Outcome {
  return failure('timeout', 'TimeoutError', `Timed out after ${lease} ms`);
}

export function lost(): Outcome {
  const message = 'The tab that was running work was closed or reloaded before the run finished.';
  return failure('lost', 'LostRunError', message);
}

export function missed(): Outcome {
  const message = 'Another tab finished a run, but this tab could not receive the outcome.';
  return failure('error', 'LostRunError', message);
}

/** Returns the error for a run of which this tab has only the record. */
export function failureOf({ outcome, lease }: RunRecord): Outcome {
  if (outcome === 'timeout') return timedOut(lease);
  return outcome === 'lost' ? lost() : missed();
}

/** Returns the error that replaces an outcome that the browser cannot copy to other tabs. */
export function uncloneable({ ending, value }: Outcome, cause: unknown): Outcome {
  const message =
    ending === 'result'
      ? `The result of work cannot be cloned, so other tabs cannot receive it. ${String(cause)}`
      : String(value);
  return failure('error', 'Error', message);
}

export function toMessage({ ending, value }: Outcome): Omit<IntervalMessage, 'version'> {
  if (ending === 'result') return { type: 'result', value };
  return { type: 'error', value, name: value instanceof Error ? value.name : undefined };
}

export function fromMessage({ type, value, name }: IntervalMessage): Outcome {
  if (type === 'result') return { ending: 'result', value };
  if (!(value instanceof Error)) return { ending: 'error', value };
  // The previous release sends no name, so its timeouts are known by their message.
  const isTimeout = name === undefined && /^Timed out after [\d.]+ ms$/.test(value.message);
  const realName = isTimeout ? 'TimeoutError' : name;
  if (typeof realName === 'string' && value.name !== realName) {
    Object.defineProperty(value, 'name', { value: realName, writable: true, configurable: true });
  }
  return { ending: isTimeout ? 'timeout' : 'error', value };
}

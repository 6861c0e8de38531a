import { hasMethods } from '../../arguments.js';
import type { Ending, IntervalMessage, RunRecord } from '../format.js';
import { isBareTimeout } from '../older-formats.js';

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
  const message =
    'Another tab finished one or more runs, but this tab could not receive the outcome.';
  return failure('error', 'LostRunError', message);
}

/** Returns the error for a run of which this tab has only the record. */
export function failureOf({ outcome, lease }: RunRecord): Outcome {
  if (outcome === 'timeout') return timedOut(lease);
  return outcome === 'lost' ? lost() : missed();
}

/** Returns a copy of a result. On a server or in jsdom, which have no other tabs, it may have none. */
export function copyOf(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return value;
  }
}

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' ? value : undefined;

/** Posts an outcome, or what can be cloned of it. Returns the outcome that this tab is to get. */
export function send(
  outcome: Outcome,
  post: (message: Omit<IntervalMessage, 'version'>) => void,
): Outcome {
  const { ending, value } = outcome;
  if (ending === 'result') {
    try {
      post({ type: 'result', value });
      return outcome;
    } catch (cause) {
      const message = `The result of work cannot be cloned, so other tabs cannot receive it. ${String(cause)}`;
      return send(failure('error', 'Error', message), post);
    }
  }
  const error = Object(value) as Partial<Error>;
  const [name, message] = [textOf(error.name), textOf(error.message)];
  try {
    post({ type: 'error', value, name, message });
  } catch {
    const text = message ?? (hasMethods(value, 'toString') ? String(value) : '');
    post({ type: 'error', value: new Error(text), name });
  }
  return outcome;
}

export function fromMessage(received: IntervalMessage): Outcome {
  const { type, value, message } = received;
  if (type === 'result') return { ending: 'result', value };
  const isTimeout = isBareTimeout(received);
  const name = isTimeout ? 'TimeoutError' : received.name;
  for (const [key, text] of Object.entries({ name, message })) {
    if (value instanceof Error && textOf(text) && value[key as keyof Error] !== text) {
      Object.defineProperty(value, key, { value: text, writable: true, configurable: true });
    }
  }
  return { ending: isTimeout ? 'timeout' : 'error', value };
}

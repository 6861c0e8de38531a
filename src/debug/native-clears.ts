import type { Timer } from '../backends/backend.js';
import { createReplacer } from '../globals/replace.js';

/** Finds the pending timer with an id, and the stack that set it if that was recorded. */
type FindTimer = (id: number) => { timer: Timer; stack?: string } | undefined;

const CLEAR_FUNCTIONS = ['clearTimeout', 'clearInterval'];

/** Shared by all traces, so that one mistake gives one warning. */
const reported = new WeakSet<Timer>();

/** In Node, the timers of `install()` are objects that carry their id. */
function toNumber(id: unknown): number {
  const value = typeof id === 'object' ? (id as { timerId?: unknown } | null)?.timerId : id;
  return typeof value === 'number' || typeof value === 'string' ? Number(value) : NaN;
}

/**
 * Wraps the global clear functions, and warns when a call leaves the timer with that id running.
 * Looking at the result keeps the functions of `install()`, which do clear it, free of warnings.
 * Returns the function that ends the watch.
 */
export function warnOfNativeClears(find: FindTimer): () => void {
  const replacer = createReplacer();
  let isWatching = true;

  function warnIfPending(name: string, id: number): void {
    const { timer, stack } = find(id) ?? {};
    if (!timer || reported.has(timer)) return;
    reported.add(timer);
    console.warn(
      `wakeful-timers: The native ${name}() was given the id ${id}, which belongs to ` +
        `wakeful-timers, so that timer is still running. Import ${name} from 'wakeful-timers', ` +
        `or use the ${name} of the createTimers() object that set the timer.` +
        (stack ? `\nThe timer was set here:\n${stack}` : ''),
    );
  }

  for (const name of CLEAR_FUNCTIONS) {
    replacer.replace(
      name,
      (native) =>
        function (...args) {
          const result = native.apply(this, args);
          if (isWatching) warnIfPending(name, toNumber(args[0]));
          return result;
        },
    );
  }

  return () => {
    isWatching = false;
    CLEAR_FUNCTIONS.forEach(replacer.restore);
  };
}

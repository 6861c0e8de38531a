/** Nothing in wakeful-timers repeats faster than this many milliseconds. */
const SHORTEST_WAIT = 1;

/** Runs one wait after another, for the replacements whose API exposes each wait. */
export interface Chain<Handle> {
  /** The value that `set` returned for the latest wait. */
  readonly current: Handle | undefined;
  /** Starts a wait, and cancels any wait that is in progress. */
  wait(delay: number | undefined): void;
  cancel(): void;
  /** Ends the wait now. This is the callback that `set` receives. */
  tick(): void;
}

/**
 * All chains share this flag, so that a tick that starts a new chain also gets the shortest wait.
 */
let isInTick = false;

export function createChain<Handle>(
  set: (callback: () => void, delay: number) => Handle,
  clear: (handle: Handle) => unknown,
  onTick: () => void,
): Chain<Handle> {
  let current: Handle | undefined;
  let isSet = false;

  function cancel(): void {
    if (isSet) clear(current as Handle);
    isSet = false;
  }

  function tick(): void {
    // `set` may be an interval function.
    cancel();
    const wasInTick = isInTick;
    isInTick = true;
    try {
      onTick();
    } finally {
      isInTick = wasInTick;
    }
  }

  return {
    get current() {
      return current;
    },
    wait(delay = 0) {
      cancel();
      current = set(tick, isInTick && !(delay >= SHORTEST_WAIT) ? SHORTEST_WAIT : delay);
      isSet = true;
    },
    cancel,
    tick,
  };
}

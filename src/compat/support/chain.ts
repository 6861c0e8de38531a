/** The core's floor: nothing repeats faster. */
const SHORTEST_WAIT = 1;

/** One wait after another, for the adapters whose contracts expose each wait. */
export interface Chain<Handle> {
  /** What the latest wait was set with. */
  readonly current: Handle | undefined;
  /** Begins a wait, in place of any that is under way. */
  wait(delay: number | undefined): void;
  cancel(): void;
  /** Ends the wait now. It is what `set` is given. */
  tick(): void;
}

/** A tick that starts a new chain repeats just as one that goes on with its own does. */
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

import { joinIdleTimeout, type AdjustableIdleTimeout } from '../shared/deadline/idle-timeout.js';
import type {
  IdleSnapshot,
  IdleTimeout,
  IdleTimeoutOptions,
} from '../shared/deadline/idle-types.js';
import { currentWindow, tabFor } from '../shared/page/current-tab.js';

const CALLER = 'useIdleTimeout';

/** The arguments of the hook that can change without a new store. */
export interface IdleArguments {
  readonly delay: number | null;
  readonly options: IdleTimeoutOptions;
}

/** An idle timeout in the form that `useSyncExternalStore` needs. Creating it has no side effect. */
export interface IdleStore {
  readonly subscribe: (listener: () => void) => () => void;
  /** This returns `undefined` until the tab has joined. */
  readonly getSnapshot: () => IdleSnapshot | undefined;
  /** Gives the latest arguments to the idle timeout, which keeps its state. */
  readonly adjust: () => void;
  /** Calls a control of the idle timeout, whether or not the component is mounted. */
  readonly control: <Result>(action: (idle: IdleTimeout) => Result) => Result;
}

/** This tab takes part in the idle timeout for as long as something is using the store. */
export function createIdleStore(
  name: string,
  latest: { readonly current: IdleArguments },
): IdleStore {
  let idle: AdjustableIdleTimeout | undefined;
  let given: IdleArguments | undefined;
  let users = 0;

  function adjust(): void {
    if (given === latest.current) return;
    given = latest.current;
    idle?.adjust(given.delay, given.options);
  }

  function join(): IdleTimeout {
    adjust();
    const { delay, options } = latest.current;
    idle ??= joinIdleTimeout(
      tabFor(CALLER, 'timeout', name),
      currentWindow(),
      name,
      delay,
      options,
      CALLER,
    );
    users++;
    return idle.handle;
  }

  function leave(): void {
    users--;
    if (users) return;
    idle?.handle.clear();
    idle = undefined;
  }

  return {
    getSnapshot: () => idle?.handle.getSnapshot(),
    adjust,

    subscribe(listener) {
      const unsubscribe = join().subscribe(listener);
      return () => {
        unsubscribe();
        leave();
      };
    },

    control(action) {
      const joined = join();
      // A child's effect runs just before React subscribes. Its `restart()` only overrides a stored
      // expiry if the subscription gets this same handle, so the handle stays for a microtask.
      void Promise.resolve().then(leave);
      return action(joined);
    },
  };
}

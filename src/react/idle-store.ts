import {
  idleTimeout,
  type IdleSnapshot,
  type IdleTimeout,
  type IdleTimeoutOptions,
} from '../shared.js';

/** An idle timeout in the form that `useSyncExternalStore` needs. Creating it has no side effect. */
export interface IdleStore {
  readonly subscribe: (listener: () => void) => () => void;
  readonly getSnapshot: () => IdleSnapshot;
  /** Calls a control of the idle timeout, whether or not the component is mounted. */
  readonly control: <Result>(action: (idle: IdleTimeout) => Result) => Result;
}

/** This tab takes part in the idle timeout for as long as something is using the store. */
export function createIdleStore(
  name: string,
  delay: number,
  options: IdleTimeoutOptions,
): IdleStore {
  const beforeJoining: IdleSnapshot = { state: 'active', remaining: delay };
  let idle: IdleTimeout | undefined;
  let users = 0;

  function join(): IdleTimeout {
    idle ??= idleTimeout(name, delay, options);
    users++;
    return idle;
  }

  function leave(): void {
    users--;
    if (users) return;
    idle?.clear();
    idle = undefined;
  }

  return {
    getSnapshot: () => idle?.getSnapshot() ?? beforeJoining,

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

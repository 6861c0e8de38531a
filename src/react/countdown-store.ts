import type { CountdownHandle, ServerCountdownHandle, TimerState } from '../index.js';

type Handle = CountdownHandle | ServerCountdownHandle;
type Action = (handle: Handle) => void;

/** The part of a countdown that a component renders. */
export interface CountdownView {
  /**
   * The milliseconds that are left, rounded up to the step. It is `undefined` while the time is not
   * known: on a server, during hydration, without a date, and until a `serverClock` is ready.
   */
  readonly remaining: number | undefined;
  /** The state of the countdown. It is `'idle'` on a server, during hydration and without a date. */
  readonly state: TimerState;
}

/** A countdown in the form that `useSyncExternalStore` needs. Creating it has no side effect. */
export interface CountdownStore {
  /** The countdown has a timer only while React is subscribed. */
  readonly subscribe: (listener: () => void) => () => void;
  readonly getSnapshot: () => CountdownView;
  /** Calls a control now, or when React subscribes. A child's effect runs before that happens. */
  readonly control: (action: Action) => void;
}

const start: Action = (handle) => handle.start();

/**
 * Stops a countdown, and returns the action that puts it back as it was. React unsubscribes and
 * subscribes again under StrictMode, and when an `<Activity>` is hidden and shown. It does not say
 * whether it will come back, so nothing may stay behind in the timer service.
 */
function suspend(handle: Handle): Action {
  const { state, date, remaining } = handle;
  handle.stop();
  return () => {
    if (state === 'running') {
      // Until a server clock is ready no time passes, and a duration has no date.
      if (date !== undefined) handle.setDate(date);
      handle.start();
    } else if (state === 'paused') {
      handle.start();
      handle.pause();
      if (remaining === undefined || handle.date === undefined) return;
      const now = handle.date - (handle.remaining ?? 0);
      handle.setDate(now + remaining);
    }
  };
}

/** `create` makes an idle countdown. It is not called on a server, which so never reads the clock. */
export function createCountdownStore(create: () => Handle, autostart: boolean): CountdownStore {
  let handle: Handle | undefined;
  /** The actions that wait for React to subscribe. It is `undefined` while React is subscribed. */
  let waiting: Action[] | undefined = autostart ? [start] : [];
  let view: CountdownView | undefined;

  return {
    getSnapshot() {
      handle ??= create();
      const { remaining, state: actual } = handle.getSnapshot();
      // Show the state that the countdown is about to have, so that the first render does not flash.
      const isRunning = actual === 'running' || (actual === 'idle' && waiting?.includes(start));
      const state = !isRunning ? actual : remaining === 0 ? 'finished' : 'running';
      if (view?.state !== state || view.remaining !== remaining) view = { remaining, state };
      return view;
    },

    subscribe(listener) {
      handle ??= create();
      const subscribed = handle;
      const actions = waiting ?? [];
      waiting = undefined;
      for (const action of actions) action(subscribed);
      const unsubscribe = subscribed.subscribe(listener);
      return () => {
        unsubscribe();
        waiting = [suspend(subscribed)];
      };
    },

    control(action) {
      if (waiting) waiting.push(action);
      else if (handle) action(handle);
    },
  };
}

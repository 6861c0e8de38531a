import { useMemo, useReducer } from 'react';
import { afterScript } from '../host/turn.js';
import type { Plan } from './countdown-plan.js';
import type { CountdownStore } from './countdown-store.js';
import type { Call } from './recent-calls.js';

type Message = { readonly include: Call } | { readonly withdraw: Call };

/** Returns a countdown's controls, and tells its store which render belongs to each call's handler. */
export function useControls(store: CountdownStore, plan: Plan): Record<Call['name'], () => void> {
  // React runs a reducer in the same render as the other updates of the handler that dispatched.
  // Its state seldom changes, so a control that has no effect causes no commit.
  const [, dispatch] = useReducer((commits: number, message: Message) => {
    if ('include' in message) store.include(message.include, plan);
    else store.calls.withdraw(message.withdraw);
    return store.isHeldBack ? commits + 1 : commits;
  }, 0);

  return useMemo(() => {
    const control = (name: Call['name']) => (): void => {
      const call = { name };
      store.control(call);
      // A dispatch during a render makes React render again, which may call the control again.
      if (store.calls.areLooping) return store.calls.withdraw(call);
      dispatch({ include: call });
      if (name !== 'pause' && name !== 'stop') return;
      // A form action often pauses, saves, and then returns the next deadline, which must not be
      // paused. An update from a microtask overtakes those of a transition, but of no other handler.
      void afterScript(() => store.calls.isPending(call) && dispatch({ withdraw: call }));
    };
    return {
      start: control('start'),
      stop: control('stop'),
      pause: control('pause'),
      resume: control('resume'),
      restart: control('restart'),
    };
  }, [store]);
}

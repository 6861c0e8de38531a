/** Finds the arguments that a component makes anew in each render, and says how to keep them. */
import { useEffect, useReducer, useRef, useState } from 'react';
import { clearTimeout, setTimeout } from '../index.js';
import { defaultService } from '../service/service.js';
import { warnOnce } from '../timers/mistakes.js';
import type { Plan } from './countdown-plan.js';

interface Memory<Value> {
  readonly kept: Value | undefined;
  /** A new value, which counts if the component gives it again when it is rendered once more. */
  readonly candidate?: Value;
  readonly isUnsteady?: boolean;
}

/** Returns an option that is compared by identity. If each render has a new one, the first stays. */
export function useSteady<Value>(
  caller: string,
  name: string,
  given: Value | undefined,
): Value | undefined {
  const [{ kept, candidate, isUnsteady }, remember] = useState<Memory<Value>>({ kept: given });
  if (!given || given === kept) return given;
  if (isUnsteady) return kept;
  if (!candidate || given === candidate) {
    // An update during a render makes React call the component again at once, with the same props.
    remember(candidate ? { kept: given } : { kept, candidate: given });
    return given;
  }
  warnOnce(
    `${caller}()`,
    `got a new options.${name} in each render, so it keeps using the first. Create it once: ` +
      `outside the component, or with useState(() => …).`,
  );
  remember({ kept: kept ?? given, isUnsteady: true });
  return kept ?? given;
}

/** How far the time of an effect can be from the time of its render. */
const RENDER_TIME = 250;
const TRIAL_DELAY = 20;
/** A real change can happen to come with one trial, but hardly with this many in a row. */
const TRIALS = 3;

const MOVING_DATE =
  'got a later date in each render, so the countdown never gets closer to it. Instead of ' +
  'Date.now() + duration, write useCountdown({ duration }).';
const MOVING_DURATION =
  'got a shorter duration in each render, and each one starts a new countdown. Instead of ' +
  '{ duration: date - Date.now() }, write useCountdown(date).';

/**
 * Warns of an end that is calculated from the clock in each render. An event handler may do the same
 * calculation, so this renders the component a few more times, and sees whether the end moves again.
 */
export function useMovingEndWarning({ date, duration }: Plan): void {
  const [trial, startTrial] = useReducer((count: number) => count + 1, 0);
  const last = useRef({ value: NaN, time: 0, trial, moves: 0 });
  const timer = useRef<number | undefined>(undefined);

  useEffect(() => {
    const previous = last.current;
    const time = defaultService().backendFor().wallNow();
    // Either mistake makes this rise with the clock.
    const value = date ?? -(duration ?? NaN);
    const rise = value - previous.value;
    const hasMoved = rise > 0 && Math.abs(rise - (time - previous.time)) < RENDER_TIME;
    let { moves } = previous;
    if (trial !== previous.trial) {
      timer.current = undefined;
      moves = hasMoved ? moves + 1 : 0;
    }
    last.current = { value, time, trial, moves };
    if (moves === TRIALS) warnOnce('useCountdown()', date ? MOVING_DATE : MOVING_DURATION);
    else if (hasMoved) timer.current ??= setTimeout(startTrial, TRIAL_DELAY);
  });

  useEffect(
    () => () => {
      clearTimeout(timer.current);
      timer.current = undefined;
    },
    [],
  );
}

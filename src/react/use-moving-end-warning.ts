import { useEffect, useRef, useState } from 'react';
import { clearTimeout, setTimeout } from '../index.js';
import { defaultService } from '../service/service.js';
import { warnOnce } from '../timers/mistakes.js';
import type { Plan } from './countdown-plan.js';

/** How far the time of an effect can be from the time of its render. */
const RENDER_TIME = 250;
/** How long an end must move with the clock before the trials begin. */
const GRACE = 900;
const TRIAL_DELAY = 20;
/** A trial that is rendered later than this has probably been batched with a real change. */
const LATEST_TRIAL = 500;
/** A real change can happen to come with one trial, but hardly with this many in a row. */
const TRIALS = 3;

const wallNow = (): number => defaultService().backendFor().wallNow();

/** Returns a number that rises with the clock if the plan has any of the mistakes below. */
function measure({ date, duration = NaN, options }: Plan): number {
  return date === undefined ? -duration : date - (options.clockOffset ?? 0);
}

function describeMistake(plan: Plan, previous: Plan): string {
  if (plan.date === undefined) {
    return (
      'got a shorter duration in each render, and each one starts a new countdown. Instead of ' +
      '{ duration: date - Date.now() }, write useCountdown(date).'
    );
  }
  return plan.date === previous.date
    ? 'got another options.clockOffset in each render, so the countdown stands still. Calculate ' +
        'serverTime - Date.now() once, when the answer arrives, and keep it in state.'
    : 'got a later date in each render, so the countdown never gets closer to it. Instead of ' +
        'Date.now() + duration, write useCountdown({ duration }).';
}

/**
 * Warns of an end that is calculated from the clock in each render. An event handler may do the same
 * calculation, so this renders the component a few more times, and sees whether the end moves again.
 *
 * An end that a parent calculates in its render gets no warning, because it looks like one that is
 * extended on purpose.
 */
export function useMovingEndWarning(plan: Plan): void {
  const [trial, setTrial] = useState({ time: 0 });
  const last = useRef({ plan, time: 0, trial, moves: 0, movingSince: Infinity });
  const timer = useRef<number | undefined>(undefined);

  useEffect(() => {
    const previous = last.current;
    const time = wallNow();
    const rise = measure(plan) - measure(previous.plan);
    const keepsPace = Math.abs(rise - (time - previous.time)) < RENDER_TIME;
    const hasMoved = keepsPace && rise > 0;
    let { moves } = previous;
    let movingSince = Math.min(previous.movingSince, hasMoved ? time : Infinity);
    if (trial !== previous.trial) {
      timer.current = undefined;
      moves = hasMoved && time - trial.time < LATEST_TRIAL ? moves + 1 : 0;
      if (moves === TRIALS) warnOnce('useCountdown()', describeMistake(plan, previous.plan));
    }
    if (!keepsPace || (trial !== previous.trial && !moves)) movingSince = Infinity;
    last.current = { plan, time, trial, moves, movingSince };
    if (hasMoved && time - movingSince >= GRACE && moves < TRIALS) {
      timer.current ??= setTimeout(() => setTrial({ time: wallNow() }), TRIAL_DELAY);
    }
  });

  useEffect(
    () => () => {
      clearTimeout(timer.current);
      timer.current = undefined;
    },
    [],
  );
}

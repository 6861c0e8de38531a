import { bindArguments, toDelay } from '../arguments.js';
import type { Timer, TimerOwner } from '../backends/backend.js';
import type { HostTimers } from '../host/timers.js';
import type { Service } from '../service/service.js';
import { warnOfText } from './mistakes.js';

/** Repeating any faster could fill the page with ticks. */
export const SHORTEST_PERIOD = 1;

/** Starts the timer behind `setTimeout` or `setInterval`. */
export function startTimer<Args extends unknown[]>(
  service: Service,
  repeats: boolean,
  callback: (...args: Args) => unknown,
  delay: unknown,
  args: Args,
  owner?: TimerOwner,
  timers?: HostTimers,
): Timer {
  const task = bindArguments(repeats ? 'setInterval' : 'setTimeout', callback, args);
  const wait = toDelay(delay);
  warnOfText(delay, repeats ? 'setInterval(callback, delay)' : 'setTimeout(callback, delay)');
  const period = repeats ? Math.max(wait, SHORTEST_PERIOD) : 0;
  const timer = service.create(service.wrap(task), period, owner, timers);
  // Read first, so that the time it takes to start the worker counts toward the delay.
  let now = timer.backend.now();
  const status = service.status();
  service.admit(timers);
  if (service.status() !== status && service.backendFor(timers) !== timer.backend) {
    service.rebind(timer, timers);
    now = timer.backend.now();
  }
  service.arm(timer, now + wait, now);
  return timer;
}

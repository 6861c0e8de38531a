import { bindArguments, toDelay } from '../arguments.js';
import type { Timer } from '../service/broker.js';
import type { Service } from '../service/service.js';

/** Repeating any faster could fill the page with ticks. */
export const SHORTEST_PERIOD = 1;

/** Starts the timer behind `setTimeout` or `setInterval`. */
export function startTimer<Args extends unknown[]>(
  service: Service,
  repeats: boolean,
  callback: (...args: Args) => unknown,
  delay: unknown,
  args: Args,
): Timer {
  const task = bindArguments(callback, args);
  const wait = toDelay(delay);
  // Read first, so that the time it takes to start the worker counts toward the delay.
  const deadline = service.now() + wait;
  service.admit();
  const timer = service.create(task, repeats ? Math.max(wait, SHORTEST_PERIOD) : 0);
  service.arm(timer, deadline);
  return timer;
}

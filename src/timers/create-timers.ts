import { disposeSymbol } from '../host/dispose.js';
import { configureService } from '../service/controls.js';
import { dispose } from '../service/lifetime.js';
import type { TimersOptions } from '../service/options.js';
import { createService } from '../service/service.js';
import type { Binding } from './binding.js';
import * as functions from './default-timers.js';

type TimerFunctions = { -readonly [Name in keyof typeof functions]: (typeof functions)[Name] };

/**
 * A separate set of the timer functions, with its own worker and options. You can destructure the
 * functions, or pass them around without binding them.
 */
export interface Timers extends TimerFunctions, Disposable {
  /**
   * Cancels every timer, handle and batch that these functions made, and stops their worker.
   * Setting a timer afterwards throws an error.
   */
  dispose: () => void;
}

/**
 * Creates a separate set of the timer functions, with its own worker and options. The worker starts
 * when the first timer is set.
 *
 * @example
 * const timers = createTimers({ keepAwake: true });
 * timers.setInterval(ping, 5000);
 * timers.dispose();
 */
export function createTimers(options: TimersOptions = {}): Timers {
  const service = createService();
  configureService(service, options, 'createTimers');
  const binding: Binding = { wakefulService: service };
  const bound = Object.fromEntries(
    Object.entries<CallableFunction>(functions).map(([name, call]) => [name, call.bind(binding)]),
  ) as TimerFunctions;
  const end = (): void => dispose(service);
  return { ...bound, dispose: end, [disposeSymbol]: end };
}

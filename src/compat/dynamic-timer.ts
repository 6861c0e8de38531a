import { EventEmitter } from 'eventemitter3';
import { backoff, timeout, type TimeoutHandle } from '../index.js';
import { createChain } from './support/chain.js';

/** The names of the number sequences by which the delay can grow. */
export const strategy = {
  PROCESSION: 'procession',
  DAYAN: 'da yan',
  FIBONACCI: 'fibonacci',
  LUCAS: 'lucas',
} as const;

/** The states of a timer. `STOP`, `RESET` and `OVERLOAD` are also the values of `overrun`. */
export const state = {
  PAUSE: 'pause',
  RESUME: 'resume',
  RESET: 'reset',
  RUNNING: 'running',
  STOP: 'stop',
  OVERLOAD: 'overload',
} as const;

type Strategy = (typeof strategy)[keyof typeof strategy];
type State = (typeof state)[keyof typeof state];

/** The options of a dynamic timer. All times are in milliseconds. */
export interface DynamicTimerOptions {
  /** Each term of the sequence is multiplied by this to give a delay. The default is 1000. */
  seed?: number;
  /** The wait before the first tick. The default is 1000. */
  delay?: number;
  /** The sequence by which the delay grows. The default is `'da yan'`. */
  strategy?: string;
  /** The timer overruns after this many ticks. Each strategy also has a limit of its own. */
  maxAttempts?: number;
  /** The timer overruns when the next delay would be longer than this. */
  maxDelay?: number;
  /**
   * What an overrun does: `'stop'`, `'reset'`, or `'overload'` (the default), which keeps ticking.
   */
  overrun?: string;
  /** With `true`, the timer starts as soon as it is created. */
  autostart?: boolean;
}

type Settings = Required<DynamicTimerOptions> & { strategy: Strategy };

const SEQUENCES: Record<Strategy, { cap: number; terms: () => Iterable<number> }> = {
  procession: { cap: 5000, terms: () => backoff.arithmetic({ unit: 1, step: 2 }) },
  'da yan': { cap: 141, terms: () => backoff.dayan({ unit: 1 }) },
  fibonacci: { cap: 20, terms: () => backoff.fibonacci({ unit: 1 }) },
  lucas: { cap: 19, terms: () => backoff.lucas({ unit: 1 }) },
};

function normalise(options: DynamicTimerOptions): Settings {
  const number = (value: unknown, otherwise: number): number => {
    const parsed = parseFloat(String(value));
    return Number.isNaN(parsed) ? otherwise : parsed;
  };
  const name = <Name extends string>(value: unknown, otherwise: Name, names: Name[]): Name =>
    names.find((known) => known === String(value).toLowerCase()) ?? otherwise;
  const chosen = name<Strategy>(options.strategy, strategy.DAYAN, Object.values(strategy));
  const { cap } = SEQUENCES[chosen];
  return {
    delay: number(options.delay, 1000),
    seed: number(options.seed, 1000),
    strategy: chosen,
    maxAttempts: Math.min(number(options.maxAttempts, 0) || cap, cap),
    maxDelay: number(options.maxDelay, 0) || Infinity,
    overrun: name<State>(options.overrun, state.OVERLOAD, [state.STOP, state.RESET]),
    autostart: !!options.autostart,
  };
}

/**
 * A timer with growing delays. It emits `tick` after each wait, and `toll` when it is paused,
 * resumed or stopped.
 */
class DynamicTimer extends EventEmitter<{ tick: []; toll: [state: State] }> {
  readonly strategy = strategy;
  readonly options: Settings;
  state: State | undefined;
  attempts: number | undefined;
  /** The length of the current wait, in milliseconds. */
  delay: number | undefined;
  private terms: Iterator<number> | undefined;
  private term = 0;
  private readonly chain = createChain<TimeoutHandle>(
    timeout,
    (timer) => timer.clear(),
    () => this.tick(),
  );

  constructor(options?: DynamicTimerOptions | null) {
    super();
    this.options = normalise(options ?? {});
    if (this.options.autostart) this.start();
  }

  /** Starts the timer from the beginning, unless it is already running. */
  start(): void {
    if (this.state !== state.RUNNING) this.reset();
  }

  /** Stops the timer, and sets `attempts` back to 0. */
  stop(): void {
    if (this.state === state.STOP) return;
    this.reset(true);
    this.emit('toll', state.STOP);
  }

  /** Pauses the timer, and keeps its place in the sequence. */
  pause(): void {
    if (this.state !== state.RUNNING) return;
    this.chain.cancel();
    this.state = state.PAUSE;
    this.emit('toll', this.state);
  }

  /** Continues after a pause. The wait that was interrupted starts again in full. */
  resume(): void {
    if (this.state !== state.PAUSE) return;
    this.arm(this.delay);
    this.state = state.RESUME;
    this.emit('toll', this.state);
    if (this.state === state.RESUME) this.state = state.RUNNING;
  }

  /** Goes back to the beginning of the sequence. With `true`, the timer is left stopped. */
  reset(thenStop?: boolean): void {
    this.chain.cancel();
    this.attempts = 0;
    this.state = thenStop ? state.STOP : state.RUNNING;
    if (thenStop) return;
    this.terms = SEQUENCES[this.options.strategy].terms()[Symbol.iterator]();
    this.term = Number(this.terms.next().value);
    // The first wait is `options.delay`, whatever the first term is.
    this.arm(this.options.delay);
  }

  private arm(delay: number | undefined): void {
    this.delay = delay;
    this.chain.wait(delay);
  }

  private tick(): void {
    const { seed, maxAttempts, maxDelay, overrun } = this.options;
    const attempts = Number(this.attempts) + 1;
    this.attempts = attempts;
    if (attempts < maxAttempts) this.term = Number(this.terms?.next().value);
    const next = this.term * seed;
    const isOverrun = attempts >= maxAttempts || next > maxDelay;
    this.arm(isOverrun && maxDelay < Infinity ? maxDelay : next);

    const timer = this.chain.current;
    try {
      this.emit('tick');
    } finally {
      // If a listener has stopped, paused or restarted the timer, the overrun must not undo that.
      if (isOverrun && timer?.state === 'running') {
        if (overrun === state.STOP) this.stop();
        if (overrun === state.RESET) this.reset();
      }
    }
  }
}

export type { DynamicTimer };

function dynamicTimer(options?: DynamicTimerOptions | null): DynamicTimer {
  return new DynamicTimer(options);
}
dynamicTimer.prototype = DynamicTimer.prototype;

/**
 * Creates a timer with growing delays, with or without `new`. This is the drop-in replacement for
 * `dynamic-timer`.
 *
 * These things differ from the original `dynamic-timer`:
 *
 * - The strategy can also be spelled `'dayan'`.
 * - A delay that equals `maxDelay` is not an overrun.
 * - With `overrun: 'overload'` and a finite `maxDelay`, each further wait lasts `maxDelay`.
 * - `start()` works after `reset(true)`.
 * - If you stop the timer in a tick that overruns, it stays stopped.
 */
export default Object.assign(
  dynamicTimer as typeof dynamicTimer & (new (options?: DynamicTimerOptions) => DynamicTimer),
  { strategy, state },
);

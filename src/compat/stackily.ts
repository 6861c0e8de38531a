import { runChain, type Chain, type ChainOptions, type Step } from './stackily/private/chain.js';
import {
  processItems,
  type ProcessOptions,
  type Request,
  type Run,
  type Stage,
  type Stages,
} from './stackily/private/processor.js';

/**
 * Runs work in one of two ways. If you give the constructor a worker function, `process` calls it
 * for each item of a list. Otherwise, `then` builds a chain of steps, and `done` runs them in
 * order. This is the drop-in replacement for `stackily`.
 *
 * These things differ from the original `stackily`:
 *
 * - Each call of `process` has its own state, and each item has its own `index`.
 * - Every slab after the first starts in a microtask.
 * - `from: 0` works, falsy outputs are passed on, and an item completes only once.
 * - The `done` callback also runs after an error has stopped the chain.
 * - The `catch` callback always receives the index of the first step that failed.
 */
export default class Stackily<Item = unknown> {
  options: ProcessOptions<Item> = { items: [] };
  requests: Request[] = [];
  index = 0;
  parent: Run<Item>['parent'] = {};
  name: string;
  // `process` sets these to those of its latest run.
  declare item: Run<Item>['item'];
  declare request: Run<Item>['request'];
  declare ok: Run<Item>['ok'];
  declare next: Run<Item>['next'];
  declare error: Run<Item>['error'];

  private readonly stages: Stages<Item> | undefined;
  private readonly chainOptions: ChainOptions = {};
  private chain: Chain = { steps: [], requests: this.requests };
  private nextDelay = 0;

  constructor(options?: ChainOptions);
  constructor(
    worker: Stage<Item>,
    afterEach?: Stage<Item> | null,
    afterAll?: Stage<Item> | null,
    name?: string,
  );
  constructor(
    first?: Stage<Item> | ChainOptions,
    afterEach?: Stage<Item> | null,
    afterAll?: Stage<Item> | null,
    name = '',
  ) {
    this.name = name;
    if (typeof first === 'function') this.stages = { worker: first, afterEach, afterAll };
    else this.chainOptions = first ?? {};
  }

  /** Calls the worker function for each item. */
  process(options: ProcessOptions<Item> = {}, parent: Run<Item>['parent'] = {}): void {
    if (!this.stages)
      throw new TypeError('To use process(), pass a worker function to the constructor');
    processItems(this, this.stages, options, parent);
  }

  /** Adds a step to the chain. The step receives the output of the previous step. */
  then(step: Step): this {
    this.requests = this.chain.requests;
    this.requests.push({ id: this.chain.steps.push(step) - 1, delay: this.nextDelay });
    this.nextDelay = 0;
    return this;
  }

  /** Adds several steps to the chain, in order. */
  all(steps: Step[]): this {
    for (const step of steps) this.then(step);
    return this;
  }

  /** Waits `ms` milliseconds before the next step that you add. */
  delay(ms: number): this {
    this.nextDelay = typeof ms === 'number' ? ms : 0;
    return this;
  }

  /** Sets the function that is called at the end of the chain if a step has thrown. */
  catch(onCatch: Chain['onCatch']): this {
    this.chain.onCatch = onCatch;
    return this;
  }

  /** Runs the chain, and calls `onDone` when it has ended. */
  done(onDone?: (requests: Request[]) => unknown): void {
    const { chain } = this;
    this.chain = { steps: [], requests: [], onCatch: chain.onCatch };
    runChain(chain, this.chainOptions, onDone);
  }
}

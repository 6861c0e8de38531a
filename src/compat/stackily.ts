import { runChain, type Chain, type ChainOptions, type Step } from './stackily/private/chain.js';
import {
  processItems,
  type ProcessOptions,
  type Request,
  type Run,
  type Stage,
  type Stages,
} from './stackily/private/processor.js';

/** Replaces `stackily`: a processor when given a worker, and else a chain of steps. */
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

  process(options: ProcessOptions<Item> = {}, parent: Run<Item>['parent'] = {}): void {
    if (!this.stages) throw new TypeError('process needs a worker, given to the constructor');
    processItems(this, this.stages, options, parent);
  }

  then(step: Step): this {
    this.requests = this.chain.requests;
    this.requests.push({ id: this.chain.steps.push(step) - 1, delay: this.nextDelay });
    this.nextDelay = 0;
    return this;
  }

  all(steps: Step[]): this {
    for (const step of steps) this.then(step);
    return this;
  }

  delay(ms: number): this {
    this.nextDelay = typeof ms === 'number' ? ms : 0;
    return this;
  }

  catch(onCatch: Chain['onCatch']): this {
    this.chain.onCatch = onCatch;
    return this;
  }

  done(onDone?: (requests: Request[]) => unknown): void {
    const { chain } = this;
    this.chain = { steps: [], requests: [], onCatch: chain.onCatch };
    runChain(chain, this.chainOptions, onDone);
  }
}

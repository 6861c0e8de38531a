import {
  aCount,
  aDuration,
  aFunction,
  aSignal,
  check,
  checkFunction,
  checkOptions,
  hasMethods,
} from '../arguments.js';
import { reportUncaught } from '../host/uncaught.js';
import type { Service } from '../service/service.js';
import { sleepOn, untilAborted } from './promises.js';

/** Told to `onProgress` as each item settles. */
export interface BatchProgress<Value> {
  readonly index: number;
  readonly result: PromiseSettledResult<Value>;
  /** How many items have settled, this one included. */
  readonly done: number;
  readonly total: number;
}

/** Options for `batch`. With neither `slab` nor `concurrency`, all items start together. */
export interface BatchOptions<Value> {
  /** Runs this many items together, and the next slab only when all of them have settled. */
  slab?: number;
  /** Keeps at most this many items running, and starts another as each settles. */
  concurrency?: number;
  /** Milliseconds to wait between slabs, or before an item takes a settled one's place. */
  pause?: number;
  /** Starts no more items, and rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: BatchProgress<Value>) => void;
}

export function batchOn<Item, Value>(
  service: Service,
  items: Iterable<Item>,
  work: (item: Item, index: number) => Value | PromiseLike<Value>,
  options: BatchOptions<Value> = {},
): Promise<PromiseSettledResult<Value>[]> {
  check(items, 'items', ['iterable', (value) => hasMethods(value, Symbol.iterator)]);
  checkFunction(work, 'work');
  checkOptions(options, {
    slab: aCount,
    concurrency: aCount,
    pause: aDuration,
    signal: aSignal,
    onProgress: aFunction,
  });
  const { slab, concurrency, pause, signal, onProgress } = options;
  if (slab && concurrency)
    throw new TypeError('options.slab and options.concurrency exclude each other');

  const list = [...items];
  const total = list.length;
  const results = new Array<PromiseSettledResult<Value>>(total);
  let started = 0;
  let done = 0;
  const hasMore = (): boolean => started < total && !signal?.aborted;

  async function runItem(index: number): Promise<void> {
    let result: PromiseSettledResult<Value>;
    try {
      result = { status: 'fulfilled', value: await work(list[index] as Item, index) };
    } catch (reason) {
      result = { status: 'rejected', reason };
    }
    results[index] = result;
    done++;
    try {
      if (!signal?.aborted) onProgress?.({ index, result, done, total });
    } catch (error) {
      reportUncaught(error);
    }
  }

  // Slabs are one lane that takes many items at a time. A concurrency limit is many lanes of one.
  const laneWidth = concurrency ? 1 : (slab ?? Infinity);
  async function runLane(): Promise<void> {
    while (hasMore()) {
      const running: Promise<void>[] = [];
      while (running.length < laneWidth && hasMore()) running.push(runItem(started++));
      await Promise.all(running);
      if (pause && hasMore())
        await sleepOn(service, pause, { signal: pauses.signal }).catch(onPauseCut);
    }
  }

  // A lane may be in a pause when the others finish the last items. That must not delay the result.
  const pauses = new AbortController();
  function onPauseCut(reason: unknown): void {
    if (!pauses.signal.aborted) throw reason;
  }

  return untilAborted(
    signal,
    (resolve, reject) => {
      if (!total) resolve(results);
      for (let lane = Math.min(concurrency ?? 1, total); lane > 0; lane--) {
        runLane().then(() => done === total && resolve(results), reject);
      }
    },
    () => pauses.abort(),
  );
}

import {
  aCount,
  aDuration,
  aFunction,
  aSignal,
  check,
  checkFunction,
  hasMethods,
} from '../../arguments.js';
import { reportUncaught } from '../../host/uncaught.js';
import { hold, release } from '../../service/lifetime.js';
import { DISPOSED, type Service } from '../../service/service.js';
import { startTimer } from '../basic.js';
import { readOptions } from '../mistakes.js';
import { untilAborted } from './promises.js';

/** The value that `onProgress` gets each time an item settles. */
export interface BatchProgress<Value> {
  /** The position of the item that has settled. */
  readonly index: number;
  /** The item's value or error. */
  readonly result: PromiseSettledResult<Value>;
  /** How many items have settled, this one included. */
  readonly done: number;
  /** How many items there are. */
  readonly total: number;
}

/** Options for `batch`. With neither `slab` nor `concurrency`, all items start together. */
export interface BatchOptions<Value> {
  /**
   * Runs the items in groups of this size. A group starts when all of the previous group has
   * settled.
   */
  slab?: number;
  /** Keeps at most this many items running, and starts another as each settles. */
  concurrency?: number;
  /** The milliseconds to wait between groups, or before an item replaces one that has settled. */
  pause?: number;
  /** Aborting this signal starts no more items, and rejects the promise with the signal's reason. */
  signal?: AbortSignal;
  /** Called each time an item settles. */
  onProgress?: (progress: BatchProgress<Value>) => void;
}

/** The most items that are read from an iterable with no length or size, which may be endless. */
const MOST_UNSIZED_ITEMS = 2_000_000;

function readItems<Item>(items: Iterable<Item>): Item[] {
  const { length, size } = items as { length?: unknown; size?: unknown };
  if (typeof (length ?? size) === 'number') return [...items];
  const list: Item[] = [];
  for (const item of items) {
    if (list.length === MOST_UNSIZED_ITEMS) {
      throw new RangeError(
        `items may be endless. It has no length or size, and gave batch() more than ${MOST_UNSIZED_ITEMS} items.`,
      );
    }
    list.push(item);
  }
  return list;
}

/** Implements `batch` on a given service. */
export function batchOn<Item, Value>(
  service: Service,
  items: Iterable<Item>,
  work: (item: Item, index: number) => Value | PromiseLike<Value>,
  options: BatchOptions<Value> = {},
): Promise<PromiseSettledResult<Value>[]> {
  check('batch', 'items', items, ['iterable', (value) => hasMethods(value, Symbol.iterator)]);
  checkFunction('batch', 'work', work);
  const { slab, concurrency, pause, signal, onProgress } = readOptions('batch', options, {
    slab: aCount,
    concurrency: aCount,
    pause: aDuration,
    signal: aSignal,
    onProgress: aFunction,
  });
  if (slab && concurrency)
    throw new TypeError(
      `options.slab cannot be combined with options.concurrency, but batch() got ${slab} and ${concurrency}.`,
    );

  let list: Item[];
  try {
    list = signal?.aborted || service.isDisposed ? [] : readItems(items);
  } catch (error) {
    if (error instanceof RangeError) return Promise.reject(error);
    throw error;
  }
  const total = list.length;
  const results = new Array<PromiseSettledResult<Value>>(total);
  const pauses = new Set<number>();
  let started = 0;
  let done = 0;
  let isOver = false;
  let fail: (reason: unknown) => void;
  const hasMore = (): boolean => started < total && !isOver && !signal?.aborted;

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
      if (!isOver) onProgress?.({ index, result, done, total });
    } catch (error) {
      reportUncaught(error);
    }
  }

  async function takePause(): Promise<void> {
    let id = 0;
    await new Promise<void>((resolve) => {
      id = startTimer(service, false, resolve, pause, []).id;
      pauses.add(id);
    });
    pauses.delete(id);
  }

  // Slabs are one lane that takes many items at a time. A concurrency limit is many lanes of one.
  const laneWidth = concurrency ? 1 : (slab ?? Infinity);
  async function runLane(): Promise<void> {
    while (hasMore()) {
      const running: Promise<void>[] = [];
      while (running.length < laneWidth && hasMore()) running.push(runItem(started++));
      // These are awaited one by one, because V8's `Promise.all` takes no more than two million.
      for (const item of running) await item;
      if (pause && hasMore()) await takePause();
    }
  }

  // This timer is never armed. The service holds it, so that `dispose()` can end the batch at any time.
  const tie = service.create(() => undefined, 0, { onClear });
  function onClear(): void {
    if (service.isDisposed) fail(new Error(DISPOSED));
    else end();
  }

  function end(): void {
    isOver = true;
    release(service, tie);
    // A lane may be in a pause when the others finish the last items. That must not delay the result.
    for (const id of pauses) service.clear(id);
  }

  return untilAborted(
    signal,
    (resolve, reject) => {
      fail = reject;
      if (service.isDisposed) return onClear();
      hold(service, tie);
      if (!total) resolve(results);
      for (let lane = Math.min(concurrency ?? 1, total); lane > 0; lane--) {
        runLane().then(() => done === total && resolve(results), reject);
      }
    },
    end,
  );
}

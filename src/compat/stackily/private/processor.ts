import { batch } from '../../../index.js';
import { rethrow } from '../../support/rethrow.js';

/** The record of one item or step, with its output or its error. */
export interface Request {
  id: number;
  delay?: number;
  output?: unknown;
  error?: unknown;
}

/**
 * Says what to process: the `items`, or the whole numbers between `from` and `to`. With `slab`, only that
 * many items are processed together.
 */
export interface ProcessOptions<Item> {
  items?: Item[];
  from?: number;
  to?: number;
  slab?: number;
  [extra: string]: unknown;
}

/** The state of one call of `process`, which the worker receives with each item. */
export interface Run<Item> {
  options: ProcessOptions<Item>;
  requests: Request[];
  name: string;
  index: number;
  parent: Partial<Run<unknown>>;
  item(index: number): Item;
  request(index: number): Request;
  /** Stores the result and calls `afterEach`, without counting the item as finished. */
  ok(index: number, output?: unknown, error?: unknown): void;
  next(index: number, output?: unknown, error?: unknown): void;
  error(index: number, error?: unknown): void;
}

export type Stage<Item> = (index: number, run: Run<Item>) => unknown;

export interface Stages<Item> {
  worker: Stage<Item>;
  afterEach?: Stage<Item> | null;
  afterAll?: Stage<Item> | null;
}

function itemsOf<Item>({ items, from, to = from }: ProcessOptions<Item>): Item[] {
  if (items?.length || typeof from !== 'number' || typeof to !== 'number') return items ?? [];
  return Array.from({ length: to - from + 1 }, (_, index) => (from + index) as Item);
}

/** Starts a run, and makes `owner` show it. */
export function processItems<Item>(
  owner: Pick<Run<Item>, 'name' | 'index'>,
  { worker, afterEach, afterAll }: Stages<Item>,
  options: ProcessOptions<Item>,
  parent: Run<Item>['parent'],
): void {
  const items = itemsOf(options);
  options.items = items;
  const requests: Request[] = [];
  const unfinished = new Map<number, () => void>();
  let left = items.length;

  // Each item gets its own `index`, so a child run can tell which item launched it.
  const seenFrom = (index: number): Run<Item> =>
    Object.assign(Object.create(owner) as Run<Item>, run, { index });

  const run: Omit<Run<Item>, 'name' | 'index'> & ThisType<Run<Item>> = {
    options,
    requests,
    parent,
    item(index) {
      this.index = index;
      return items[index] as Item;
    },
    request(index) {
      this.index = index;
      return requests[index] as Request;
    },
    ok(index, output, error) {
      Object.assign(requests[index] ?? {}, { output, error });
      afterEach?.(index, seenFrom(index));
    },
    next(index, output, error) {
      const finish = unfinished.get(index);
      if (!finish) return;
      unfinished.delete(index);
      finish();
      run.ok(index, output, error);
      if (--left === 0) afterAll?.(index, seenFrom(index));
    },
    error: (index, error) => run.next(index, null, error),
  };
  Object.assign(owner, run);
  if (!items.length) afterAll?.(-1, seenFrom(-1));

  // A worker's exception ends the run. It comes out of `process` if that is still on the stack.
  const halt = new AbortController();
  let hasReturned = false;
  const start = (_item: Item, index: number): Promise<void> =>
    new Promise((resolve) => {
      requests[index] = { id: index };
      unfinished.set(index, resolve);
      try {
        worker(index, seenFrom(index));
      } catch (error) {
        halt.abort({ error });
        if (hasReturned) rethrow(error);
      }
    });
  const slab = Math.ceil(Number(options.slab));
  batch(items, start, { slab: slab > 0 ? slab : undefined, signal: halt.signal }).catch(
    () => undefined,
  );
  hasReturned = true;
  if (halt.signal.aborted) throw (halt.signal.reason as { error: unknown }).error;
}

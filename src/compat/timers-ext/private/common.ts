import { nextTick } from '../../../index.js';
import { nodeTickOr } from '../../support/node-tick.js';

export type Wrapped<This, Args extends unknown[], Result = unknown> = (
  this: This,
  ...args: Args
) => Result;

export function tick(callback: () => void): void {
  nodeTickOr(nextTick, callback);
}

/** Returns the class of a promise, or `undefined` if the value is not a promise. */
export function promiseClassOf(value: unknown): PromiseConstructor | undefined {
  const isPromise = typeof (value as Partial<Promise<unknown>> | null)?.then === 'function';
  return isPromise ? ((value as object).constructor as PromiseConstructor) : undefined;
}

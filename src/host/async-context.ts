import type * as AsyncHooks from 'node:async_hooks';

type WithProcess = { process?: { getBuiltinModule?(name: string): typeof AsyncHooks | undefined } };

/** `null` where there is none. Found at run time, so that no bundler looks for a Node module. */
let resourceClass: typeof AsyncHooks.AsyncResource | null | undefined;

/** In Node, Bun and Deno, ties a callback to the `AsyncLocalStorage` stores of the present caller. */
export function inCallersAsyncContext<Value = void>(
  callback: (value: Value) => unknown,
): (value: Value) => unknown {
  if (resourceClass === undefined) {
    const { process } = globalThis as WithProcess;
    resourceClass = process?.getBuiltinModule?.('node:async_hooks')?.AsyncResource ?? null;
  }
  if (!resourceClass) return callback;
  const resource = new resourceClass('wakeful-timers');
  return (...args) => resource.runInAsyncScope(callback, undefined, ...args);
}

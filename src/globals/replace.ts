import { isCallingHost } from '../host/timers.js';

export type GlobalFunction = (this: unknown, ...args: unknown[]) => unknown;

/** Given the function that it stands in for, makes ours. */
export type MakeReplacement = (native: GlobalFunction) => GlobalFunction;

/** Puts functions over the globals, and takes them away again. */
export interface Replacer {
  /** Does nothing if ours is in place already, or if the host has no such function. */
  replace(name: string, make: MakeReplacement): void;
  /** Code that has wrapped ours keeps its wrapper, so ours must go on passing calls to the native. */
  restore(name: string): void;
  /** The global function or, if that is ours, the one beneath it. */
  native(name: string): GlobalFunction;
}

export function createReplacer(): Replacer {
  const globals = globalThis as unknown as Record<string, GlobalFunction>;
  const natives = new WeakMap<GlobalFunction, GlobalFunction>();

  function native(name: string): GlobalFunction {
    const current = globals[name] as GlobalFunction;
    return natives.get(current) ?? current;
  }

  return {
    native,

    replace(name, make) {
      const original = globals[name];
      if (!original || natives.has(original)) return;
      const ours = make(original);
      // A method, because like a native function it has a `this` and is no constructor.
      const { replacement } = {
        replacement(this: unknown, ...args: unknown[]): unknown {
          return (isCallingHost() ? original : ours).apply(this, args);
        },
      };
      // It takes over the name, the length, Node's hook for `promisify`, and a fake clock's marks.
      for (const key of Reflect.ownKeys(original)) {
        const descriptor = Object.getOwnPropertyDescriptor(original, key) as PropertyDescriptor;
        if (key !== 'prototype') Object.defineProperty(replacement, key, descriptor);
      }
      natives.set(replacement, original);
      globals[name] = replacement;
    },

    restore(name) {
      if (globals[name]) globals[name] = native(name);
    },
  };
}

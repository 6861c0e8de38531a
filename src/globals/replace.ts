import { callHost, isCallingHost, type HostTimers } from '../host/timers.js';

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
  /** Whether this is the global object, under any of its names. */
  isScope(value: unknown): boolean;
}

/**
 * Whether `window` is another object with the same timers as the global one, as in a Firefox content
 * script. Then their ids come from one series. The `window` of a jsdom has timers of its own.
 */
function isWindowAnAlias(): boolean {
  try {
    if (window.clearTimeout === globalThis.clearTimeout) return true;
    const [first, second] = [window, globalThis].map((scope: HostTimers) =>
      callHost(() => {
        const id = scope.setTimeout(() => undefined, 1000);
        scope.clearTimeout(id as never);
        return id;
      }),
    );
    return typeof first === 'number' && second === first + 1;
  } catch {
    // There is no `window`, or it has no timer functions.
    return false;
  }
}

type Scope = Record<string, GlobalFunction>;

function put(scope: object, name: string, value: GlobalFunction): void {
  // On a content script's `window`, an assignment would make the property read-only for good.
  const descriptor = { value, writable: true, enumerable: true, configurable: true };
  if (scope === globalThis) (scope as Scope)[name] = value;
  else Reflect.defineProperty(scope, name, descriptor);
}

export function createReplacer(): Replacer {
  const scopes = new Set<object>([globalThis]);
  const natives = new WeakMap<GlobalFunction, GlobalFunction>();

  function native(name: string, scope: object = globalThis): GlobalFunction {
    const current = (scope as Scope)[name] as GlobalFunction;
    return natives.get(current) ?? current;
  }

  function replaceIn(scope: object, name: string, make: MakeReplacement): void {
    const original = (scope as Scope)[name];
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
    put(scope, name, replacement);
  }

  return {
    native: (name) => native(name),
    isScope: (value) => scopes.has(value as object),

    replace(name, make) {
      if (!scopes.has(globalThis.window) && isWindowAnAlias()) scopes.add(window);
      for (const scope of scopes) replaceIn(scope, name, make);
    },

    restore(name) {
      for (const scope of scopes) if ((scope as Scope)[name]) put(scope, name, native(name, scope));
    },
  };
}

import { useInsertionEffect, useRef } from 'react';
import { anObject, aSignal, check } from '../arguments.js';
import { useLatest } from './use-latest.js';

type Options = Record<string, unknown>;
type Listener = (...args: unknown[]) => unknown;

function isEquivalent(a: unknown, b: unknown): boolean {
  if (typeof a === 'function') return typeof b === 'function';
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}

function areEquivalent(a: Options, b: Options): boolean {
  return Object.keys({ ...a, ...b }).every((name) => isEquivalent(a[name], b[name]));
}

function followLatestFunctions(options: Options, latest: { readonly current: Options }): Options {
  const stable = { ...options };
  for (const [name, value] of Object.entries(options)) {
    if (typeof value !== 'function') continue;
    // The option may have been removed by the time that an async callback fails.
    stable[name] = (...args: unknown[]) => ((latest.current[name] ?? value) as Listener)(...args);
  }
  return stable;
}

/** Checks a hook's last argument. As everywhere in this package, a bare signal means `{ signal }`. */
export function toOptions<Given extends object>(caller: string, given: Given): Given {
  check(caller, 'options', given, anObject);
  const [, isSignal] = aSignal;
  return isSignal(given) ? ({ signal: given } as Given) : given;
}

/**
 * Returns the same object from one render to the next, until an option really changes. Arrays are
 * compared item by item. Each function is replaced with a function that calls its latest version,
 * so an inline `onError` does not count as a change.
 */
export function useStableOptions<Given extends object>(given: Given): Given {
  const options = given as Options;
  const latest = useLatest(options);
  const committed = useRef<Options | undefined>(undefined);
  const stable =
    committed.current && areEquivalent(committed.current, options)
      ? committed.current
      : followLatestFunctions(options, latest);
  useInsertionEffect(() => {
    committed.current = stable;
  });
  return stable as Given;
}

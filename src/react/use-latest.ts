import { useInsertionEffect, useRef } from 'react';

/** Gives timers the value from the last committed render, without making it an effect's dependency. */
export function useLatest<Value>(value: Value): { readonly current: Value } {
  const latest = useRef(value);
  // An insertion effect runs before every other effect. Unlike a layout effect, it does not make
  // React 18 print a warning on a server.
  useInsertionEffect(() => {
    latest.current = value;
  });
  return latest;
}

/** Finds the options that a component makes anew in each render, and says how to keep them. */
import { useEffect, useRef, useState } from 'react';
import { defaultService } from '../service/service.js';
import { warnOnce } from '../timers/mistakes.js';

interface Memory<Value> {
  readonly kept: Value | undefined;
  /** A new value, which counts if the component gives it again when it is rendered once more. */
  readonly candidate?: Value;
  readonly isUnsteady?: boolean;
}

const wallNow = (): number => defaultService().backendFor().wallNow();

function warnOfNewOption(caller: string, name: string): void {
  warnOnce(
    `${caller}()`,
    `got a new options.${name} in each render. Create it once: outside the component, or with ` +
      `useState(() => …).`,
  );
}

/** No app replaces a clock or a signal this often on purpose. */
const MOST_CHANGES = 5;
const CHANGES_PERIOD = 10_000;

/** Warns of an option that a parent makes anew in each of its renders. */
function useChangeWarning(caller: string, name: string, value: unknown): void {
  const last = useRef({ value, changes: [] as number[] });
  useEffect(() => {
    const previous = last.current;
    const now = wallNow();
    const changes = previous.changes.filter((time) => now - time < CHANGES_PERIOD);
    if (value && previous.value && value !== previous.value) changes.push(now);
    last.current = { value, changes };
    if (changes.length > MOST_CHANGES) warnOfNewOption(caller, name);
  }, [caller, name, value]);
}

/** Returns an option that is compared by identity. If each render has a new one, the first stays. */
export function useSteady<Value>(
  caller: string,
  name: string,
  given: Value | undefined,
): Value | undefined {
  useChangeWarning(caller, name, given);
  const [{ kept, candidate, isUnsteady }, remember] = useState<Memory<Value>>({ kept: given });
  if (!given || given === kept) return given;
  if (isUnsteady) return kept;
  if (!candidate || given === candidate) {
    // An update during a render makes React call the component again at once, with the same props.
    remember(candidate ? { kept: given } : { kept, candidate: given });
    return given;
  }
  warnOfNewOption(caller, name);
  remember({ kept: kept ?? given, isUnsteady: true });
  return kept ?? given;
}

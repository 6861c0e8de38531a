import {
  aFunction,
  aPeriod,
  aSignal,
  aSpan,
  check,
  checkFunction,
  checkOptions,
  type Rule,
} from '../../arguments.js';
import { disposeSymbol } from '../../host/dispose.js';
import { reportTo } from '../../host/uncaught.js';
import { checkName } from '../member.js';
import type { Tab } from '../tab.js';
import { ACTIVITY_EVENTS, watchActivity } from './activity.js';
import { IdleDeadline } from './deadline.js';
import type { IdleSnapshot, IdleTimeout, IdleTimeoutOptions } from './types.js';

const aListOfEvents: Rule = [
  'an array of event names',
  (value) => Array.isArray(value) && value.every((each) => typeof each === 'string'),
];

/** `page` is the window whose activity counts. A worker has none. */
export function joinIdleTimeout(
  tab: Tab,
  page: Window | undefined,
  name: string,
  delay: number,
  options: IdleTimeoutOptions = {},
): IdleTimeout {
  checkName(name);
  check(delay, 'delay', aPeriod);
  checkOptions(options, {
    warnBefore: aSpan,
    onChange: aFunction,
    events: aListOfEvents,
    signal: aSignal,
    onError: aFunction,
  });
  const { warnBefore = 0, onChange, events = ACTIVITY_EVENTS, onError } = options;
  if (warnBefore >= delay) throw new RangeError('options.warnBefore must be less than delay');

  const subscribers = new Set<() => void>();
  let snapshot: IdleSnapshot = { state: 'active', remaining: delay };
  let stopWatching: (() => void) | undefined;

  function call<Value>(callback: (value: Value) => unknown, value: Value): void {
    new Promise((resolve) => resolve(callback(value))).catch((error) => reportTo(onError, error));
  }

  function onSnapshot(next: IdleSnapshot): void {
    const isNewState = next.state !== snapshot.state;
    if (!isNewState && next.remaining === snapshot.remaining) return;
    snapshot = next;
    for (const subscriber of [...subscribers]) if (subscribers.has(subscriber)) subscriber();
    if (isNewState && onChange && deadline?.member.isJoined) call(onChange, next.state);
  }

  function onLeave(): void {
    stopWatching?.();
    subscribers.clear();
  }

  // A server has no tabs and no user, and one request must not expire the timeout of another.
  const deadline =
    tab.platform && !options.signal?.aborted
      ? new IdleDeadline(tab, name, { delay, warnBefore }, { onSnapshot, onLeave }, options)
      : undefined;
  if (deadline && page) {
    stopWatching = watchActivity(page, [...events], () => deadline.noteActivity(warnBefore));
  }
  const clear = (): void => deadline?.member.clear();

  return {
    get state() {
      return snapshot.state;
    },
    get remaining() {
      return options.signal?.aborted ? 0 : (deadline?.remaining ?? delay);
    },
    subscribe(listener) {
      checkFunction(listener, 'listener');
      const subscriber = (): void => call(listener, snapshot);
      subscribers.add(subscriber);
      subscriber();
      return () => void subscribers.delete(subscriber);
    },
    getSnapshot: () => snapshot,
    extend: () => deadline?.noteActivity(0),
    expire: async () => deadline?.command('expire'),
    restart: async () => deadline?.command('restart'),
    clear,
    [disposeSymbol]: clear,
  };
}

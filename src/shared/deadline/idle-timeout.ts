import { aFunction, aPeriod, aSignal, aSpan, check, type Rule } from '../../arguments.js';
import { disposeSymbol } from '../../host/dispose.js';
import { Delivery } from '../../timers/handles/delivery.js';
import { readOptions } from '../../timers/mistakes.js';
import { keyOf } from '../format.js';
import type { Tab } from '../page/tab.js';
import { ACTIVITY_EVENTS, watchActivity } from './activity.js';
import { IdleDeadline } from './idle-deadline.js';
import type { IdleSnapshot, IdleState, IdleTimeout, IdleTimeoutOptions } from './idle-types.js';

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
  givenOptions: IdleTimeoutOptions = {},
): IdleTimeout {
  keyOf('timeout', name);
  check(delay, 'delay', aPeriod);
  const options = readOptions(givenOptions, {
    warnBefore: aSpan,
    onChange: aFunction,
    events: aListOfEvents,
    signal: aSignal,
    onError: aFunction,
  });
  const { warnBefore = 0, onChange, events = ACTIVITY_EVENTS, onError } = options;
  if (warnBefore >= delay) throw new RangeError('options.warnBefore must be less than delay');

  let snapshot: IdleSnapshot = { state: 'active', remaining: delay };
  let stopWatching: (() => void) | undefined;
  const getSnapshot = (): IdleSnapshot => snapshot;
  const callback = (state: IdleState): unknown => onChange?.(state);
  const delivery = new Delivery({ callback, onError, getSnapshot });
  const onLeave = (): void => stopWatching?.();

  function onSnapshot(next: IdleSnapshot): void {
    const isNewState = next.state !== snapshot.state;
    if (!isNewState && next.remaining === snapshot.remaining) return;
    snapshot = next;
    if (isNewState) delivery.deliver(next.state);
    else delivery.publish();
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
    subscribe: (listener) => delivery.subscribe(listener),
    getSnapshot,
    extend: () => deadline?.extend(),
    expire: async () => deadline?.command('expire'),
    restart: async () => deadline?.command('restart'),
    clear,
    [disposeSymbol]: clear,
  };
}

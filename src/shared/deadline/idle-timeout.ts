import { aFunction, aPeriod, aSignal, aSpan, check, mustBe, type Rule } from '../../arguments.js';
import { disposeSymbol } from '../../host/dispose.js';
import { Delivery } from '../../timers/handles/delivery.js';
import { readOptions } from '../../timers/mistakes.js';
import type { Tab } from '../page/tab.js';
import { ACTIVITY_EVENTS, watchActivity } from './activity.js';
import { IdleDeadline, type Timing } from './idle-deadline.js';
import type { IdleSnapshot, IdleState, IdleTimeout, IdleTimeoutOptions } from './idle-types.js';

const aListOfEvents: Rule = [
  'an array of event names',
  (value) => Array.isArray(value) && value.every((each) => typeof each === 'string'),
];

/** An idle timeout whose arguments can change, as those of a hook do. */
export interface AdjustableIdleTimeout {
  readonly handle: IdleTimeout;
  /** Takes new arguments, except for the signal. A delay of `null` turns the timeout off in this tab. */
  adjust(delay: number | null, options: IdleTimeoutOptions): void;
}

function readArguments(
  caller: string,
  delay: number | null,
  given: IdleTimeoutOptions,
): [Timing | undefined, IdleTimeoutOptions] {
  if (delay !== null) check(caller, 'delay', delay, aPeriod);
  const options = readOptions(caller, given, {
    warnBefore: aSpan,
    onChange: aFunction,
    onActivity: aFunction,
    events: aListOfEvents,
    signal: aSignal,
    onError: aFunction,
  });
  const { warnBefore = 0 } = options;
  if (delay === null) return [undefined, options];
  if (warnBefore >= delay) {
    throw new RangeError(
      mustBe(caller, 'options.warnBefore', `less than delay (${delay})`, warnBefore),
    );
  }
  return [{ delay, warnBefore }, options];
}

/** `page` is the window whose activity counts. A worker has none. */
export function joinIdleTimeout(
  tab: Tab,
  page: Window | undefined,
  name: string,
  firstDelay: number | null,
  firstOptions: IdleTimeoutOptions = {},
  caller = 'idleTimeout',
): AdjustableIdleTimeout {
  const [timing, checked] = readArguments(caller, firstDelay, firstOptions);
  const { signal } = checked;
  let options = { ...checked };
  let snapshot: IdleSnapshot = { state: 'active', remaining: firstDelay ?? Infinity };
  let stopWatching: (() => void) | undefined;
  const getSnapshot = (): IdleSnapshot => snapshot;
  const callback = (state: IdleState): unknown => options.onChange?.(state);
  // The delivery and the member both read `onError` from this object whenever they need it.
  const sender = { callback, getSnapshot, signal, onError: options.onError };
  const delivery = new Delivery(sender);

  function onSnapshot(next: IdleSnapshot, isRepeat: boolean): void {
    const isNews = isRepeat || next.state !== snapshot.state;
    if (next.state !== snapshot.state || next.remaining !== snapshot.remaining) snapshot = next;
    if (isNews) delivery.deliver(next.state);
    else delivery.publish();
  }

  const events = {
    onSnapshot,
    onActivity: () => options.onActivity?.(),
    onLeave: () => stopWatching?.(),
  };
  // A server has no tabs and no user, and one request must not expire the timeout of another.
  const idle =
    tab.platform && !signal?.aborted
      ? new IdleDeadline(tab, name, timing, events, sender)
      : undefined;
  const member = idle?.deadline.member;
  const clear = (): void => member?.clear();

  function watch(): void {
    stopWatching?.();
    if (!page || !member?.isJoined) return;
    const { events: types = ACTIVITY_EVENTS } = options;
    stopWatching = watchActivity(page, [...types], () => idle?.noteActivity(false));
  }
  watch();

  return {
    adjust(delay, given) {
      const [nextTiming, next] = readArguments(caller, delay, given);
      options = next;
      sender.onError = next.onError;
      idle?.setTiming(nextTiming);
      watch();
    },

    handle: {
      get state() {
        return snapshot.state;
      },
      get remaining() {
        return signal?.aborted ? 0 : (idle?.deadline.remaining ?? snapshot.remaining);
      },
      subscribe: (listener) => delivery.subscribe(listener),
      getSnapshot,
      extend() {
        member?.followCaller();
        idle?.noteActivity(true);
      },
      expire: async () => idle?.decide('expired'),
      restart: async () => idle?.decide('restarted'),
      clear,
      [disposeSymbol]: clear,
    },
  };
}

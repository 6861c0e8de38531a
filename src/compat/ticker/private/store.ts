import { checkFunction, type Callback } from '../../../arguments.js';
import { disposeSymbol } from '../../../host/dispose.js';

/** Receives what a subscriber throws or rejects with. */
export type ErrorHandler = (error: unknown) => void;

export interface Store<Value> {
  value: Value;
  publish(value: Value): void;
  subscribe: (subscriber: Callback<[value: Value]>) => (() => void) & Disposable;
}

/** A ticker's published value. A subscriber's error or rejection goes to `onError`, or the console. */
export function createStore<Value>(initial: Value, onError?: ErrorHandler | null): Store<Value> {
  const subscribers = new Set<(value: Value) => unknown>();
  const report = onError ?? ((error: unknown): void => console.error(error));

  function notify(subscriber: (value: Value) => unknown): void {
    try {
      Promise.resolve(subscriber(store.value)).catch(report);
    } catch (error) {
      report(error);
    }
  }

  const store: Store<Value> = {
    value: initial,
    publish(value) {
      if (value === store.value) return;
      store.value = value;
      // If a subscriber publishes, the others have heard the newer value already.
      for (const subscriber of [...subscribers]) {
        if (store.value === value && subscribers.has(subscriber)) notify(subscriber);
      }
    },
    subscribe(subscriber) {
      checkFunction('subscribe', 'subscriber', subscriber);
      subscribers.add(subscriber);
      notify(subscriber);
      const unsubscribe = (): void => void subscribers.delete(subscriber);
      return Object.assign(unsubscribe, { [disposeSymbol]: unsubscribe });
    },
  };
  return store;
}

import { hasMethods, toDelay } from '../arguments.js';
import type { TimerOwner } from '../backends/backend.js';
import { callHost, type HostTimers } from '../host/timers.js';
import type { Service } from '../service/service.js';
import { startTimer } from '../timers/basic.js';
import { nest } from './nesting.js';
import { createReplacer, type GlobalFunction } from './replace.js';
import { TimerObject } from './timer-object.js';

/** Puts a service over the four global timer functions. Returns the switch that turns that on and off. */
export function createTimerGlobals(service: Service): (isOn: boolean) => void {
  const replacer = createReplacer();
  const returnsObjects = new WeakMap<object, boolean>();
  let isInstalled = false;
  let pending = 0;

  // Those who got our ids will hand them to the global clear functions, so these stay until then.
  function update(): void {
    if (isInstalled) return;
    const names = [
      'setTimeout',
      'setInterval',
      ...(pending ? [] : ['clearTimeout', 'clearInterval']),
    ];
    names.forEach(replacer.restore);
  }

  function countEnd(): void {
    pending--;
    update();
  }

  /** Found out at the first timer, because workerd allows none while a module loads. */
  function hostReturnsObjects({ setTimeout, clearTimeout }: HostTimers): boolean {
    if (!returnsObjects.has(setTimeout)) {
      const probe = callHost(setTimeout, () => undefined, 0);
      callHost(clearTimeout, probe as never);
      returnsObjects.set(setTimeout, typeof probe === 'object');
    }
    return !!returnsObjects.get(setTimeout);
  }

  function set(
    timers: HostTimers,
    repeats: boolean,
    handler: GlobalFunction,
    delay: number,
    args: unknown[],
  ): unknown {
    let isCleared = false;
    const object = hostReturnsObjects(timers)
      ? new TimerObject({ id: () => timer.id, hostTimer: () => timer.hostTimer, refresh, clear })
      : undefined;
    const owner: TimerOwner = {
      onClear() {
        isCleared = true;
        countEnd();
      },
      onHostTimer() {
        if (object?.hasRef() === false) object.unref();
      },
    };

    function run(): void {
      if (!repeats) countEnd();
      handler.apply(object ?? globalThis, args);
    }

    function clear(): void {
      isCleared = true;
      service.clear(timer.id);
    }

    function refresh(): void {
      if (isCleared) return;
      if (!timer.isPending) pending++;
      service.rebind(timer, timers);
      const now = timer.backend.now();
      service.arm(timer, now + toDelay(delay), now);
    }

    // The host's timers have a clamp of their own, and a test's clock wants none.
    const isOnWorker = !repeats && service.backendFor(timers).isUnthrottled;
    const [callback, wait] = isOnWorker ? nest(run, delay) : [run, delay];
    const timer = startTimer(service, repeats, callback, wait, [], owner, timers);
    pending++;
    return object ?? timer.id;
  }

  /** Throws what the host throws when a timer function is called as another object's method. */
  function checkReceiver(receiver: unknown): void {
    if (receiver === undefined || receiver === null || receiver === globalThis) return;
    callHost(replacer.native('clearTimeout').bind(receiver), undefined);
  }

  function setter(repeats: boolean, timers: HostTimers, native: GlobalFunction): GlobalFunction {
    return function (...all) {
      const [handler, delay, ...args] = all;
      if (!isInstalled || typeof handler !== 'function') return native.apply(this, all);
      checkReceiver(this);
      // `| 0` is Web IDL's conversion to a 32-bit integer. It throws for a BigInt or a Symbol.
      return set(timers, repeats, handler as GlobalFunction, (delay as number) | 0, args);
    };
  }

  function clearer(native: GlobalFunction): GlobalFunction {
    return function (id) {
      checkReceiver(this);
      if (id instanceof TimerObject) return void id.close();
      // What cannot be a number is the host's to refuse, and one of Node's own objects to clear.
      const isConvertible =
        typeof id !== 'bigint' && typeof id !== 'symbol' && !hasMethods(id, 'unref');
      const number = isConvertible ? Number(id) : NaN;
      // The pool of ids can outgrow 32 bits, so the exact number is tried first.
      const timer = service.find(number) ?? service.find(number | 0);
      return timer ? service.clear(timer.id) : native.call(this, id);
    };
  }

  return (isOn) => {
    isInstalled = isOn;
    if (!isOn) return update();
    const timers: HostTimers = {
      setTimeout: replacer.native('setTimeout'),
      clearTimeout: replacer.native('clearTimeout'),
      setInterval: replacer.native('setInterval'),
      clearInterval: replacer.native('clearInterval'),
    };
    replacer.replace('setTimeout', (native) => setter(false, timers, native));
    replacer.replace('setInterval', (native) => setter(true, timers, native));
    replacer.replace('clearTimeout', clearer);
    replacer.replace('clearInterval', clearer);
  };
}

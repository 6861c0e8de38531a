import { hasMethods } from '../arguments.js';
import { isHandle } from '../host/handle-mark.js';
import { isOwnTimer } from '../host/own-timers.js';
import { callHost } from '../host/timers.js';
import type { Service } from '../service/service.js';
import { InstalledTimer, readNativeTimer, type Installation } from './installed-timer.js';
import { createReplacer, type GlobalFunction } from './replace.js';

/** Puts a service over the four global timer functions. Returns the switch that turns that on and off. */
export function createTimerGlobals(service: Service): (isOn: boolean) => void {
  const replacer = createReplacer();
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

  function count(change: number): void {
    pending += change;
    update();
  }

  /** Throws what the host throws when a timer function is called as another object's method. */
  function checkReceiver(receiver: unknown): void {
    if (receiver === undefined || receiver === null || replacer.isScope(receiver)) return;
    callHost(replacer.native('clearTimeout').bind(receiver), undefined);
  }

  function setter(
    repeats: boolean,
    installation: Installation,
    native: GlobalFunction,
  ): GlobalFunction {
    return function (...all) {
      const [handler, delay, ...args] = all;
      if (!isInstalled || typeof handler !== 'function') return native.apply(this, all);
      checkReceiver(this);
      // `| 0` is Web IDL's conversion to a 32-bit integer. It throws for a BigInt or a Symbol.
      const wait = (delay as number) | 0;
      // Not found out sooner, because workerd allows no timer while a module loads.
      installation.returnsObjects ??= readNativeTimer(
        installation.timers,
        (timer) => typeof timer === 'object',
      );
      const timer = new InstalledTimer(
        installation,
        repeats,
        handler as GlobalFunction,
        wait,
        args,
      );
      return installation.returnsObjects ? timer : timer.nativeId();
    };
  }

  function clearer(native: GlobalFunction): GlobalFunction {
    return function (id) {
      checkReceiver(this);
      if (id instanceof InstalledTimer) return void id.close();
      if (isHandle(id)) return id.clear();
      // What cannot be a number is the host's to refuse, and one of Node's own objects to clear.
      const isConvertible =
        typeof id !== 'bigint' && typeof id !== 'symbol' && !hasMethods(id, 'unref');
      const number = isConvertible ? Number(id) : NaN;
      // The pool of ids can outgrow 32 bits, so the exact number is tried first.
      const timer = service.find(number) ?? service.find(number | 0);
      if (timer) return service.clear(timer.id);
      return isOwnTimer(number | 0) ? undefined : native.call(this, id);
    };
  }

  return (isOn) => {
    isInstalled = isOn;
    if (!isOn) return update();
    const timers = {
      setTimeout: replacer.native('setTimeout'),
      clearTimeout: replacer.native('clearTimeout'),
      setInterval: replacer.native('setInterval'),
      clearInterval: replacer.native('clearInterval'),
    };
    const installation = { service, timers, count };
    replacer.replace('setTimeout', (native) => setter(false, installation, native));
    replacer.replace('setInterval', (native) => setter(true, installation, native));
    replacer.replace('clearTimeout', clearer);
    replacer.replace('clearInterval', clearer);
  };
}

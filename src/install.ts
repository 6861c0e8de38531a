import { realm, type TimerFunctions } from './host/realm.js';
import { configureService } from './service/controls.js';
import type { TimersOptions } from './service/options.js';
import { defaultService } from './service/service.js';
import { startTimer } from './timers/basic.js';

interface Slots {
  /** Adds a user to the installation that is in place. Returns that user's `uninstall`. */
  joinInstallation: () => () => void;
}

type Name = keyof TimerFunctions;
type GlobalFunction = (...args: unknown[]) => unknown;

const SETTERS: Name[] = ['setTimeout', 'setInterval'];
const CLEARERS: Name[] = ['clearTimeout', 'clearInterval'];

function createInstallation(): () => () => void {
  const service = defaultService();
  const globals = globalThis as unknown as Record<Name, GlobalFunction>;
  const { setTimeout, setInterval, clearTimeout, clearInterval } = globals;
  const natives = { setTimeout, setInterval, clearTimeout, clearInterval };
  let users = 0;
  let pending = 0;

  function restore(names: Name[]): void {
    // Code that has wrapped a replacement keeps its wrapper; the replacement passes its calls on.
    for (const name of names) if (globals[name] === ours[name]) globals[name] = natives[name];
  }

  // Those who got our ids will hand them to the global clear functions, so these stay until then.
  function restoreIfUnused(): void {
    if (users) return;
    restore(SETTERS);
    if (pending) return;
    restore(CLEARERS);
    realm().nativeTimers = realm<Slots>().joinInstallation = undefined;
  }

  function onTimerEnd(): void {
    pending--;
    restoreIfUnused();
  }

  function setter(native: GlobalFunction, repeats: boolean): GlobalFunction {
    return (handler, delay, ...args) => {
      if (!users || typeof handler !== 'function') return native(handler, delay, ...args);
      const run = (): void => {
        if (!repeats) onTimerEnd();
        handler.apply(globalThis, args);
      };
      // `| 0` is Web IDL's conversion to a 32-bit integer.
      const timer = startTimer(service, repeats, run, (delay as number) | 0, []);
      timer.onClear = onTimerEnd;
      pending++;
      return timer.id;
    };
  }

  function clearer(native: GlobalFunction): GlobalFunction {
    return (id) => {
      const number = Math.trunc(Number(id));
      if (service.find(number)) service.clear(number);
      else native(id);
    };
  }

  const ours: Record<Name, GlobalFunction> = {
    setTimeout: setter(setTimeout, false),
    setInterval: setter(setInterval, true),
    clearTimeout: clearer(clearTimeout),
    clearInterval: clearer(clearInterval),
  };

  return () => {
    realm().nativeTimers = natives as unknown as TimerFunctions;
    if (!users++) Object.assign(globals, ours);
    let isUser = true;
    return () => {
      if (!isUser) return;
      isUser = false;
      users--;
      restoreIfUnused();
    };
  };
}

/**
 * Replaces the global `setTimeout`, `setInterval`, `clearTimeout` and `clearInterval`, so that code
 * you cannot change keeps time in a hidden tab. The options go to `configure`.
 *
 * @returns `uninstall`. After several installs, the last one to be undone restores the globals.
 */
export function install(options: TimersOptions = {}): () => void {
  configureService(defaultService(), options);
  return (realm<Slots>().joinInstallation ??= createInstallation())();
}

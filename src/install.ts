import { aBoolean, checkOptions } from './arguments.js';
import { createFrameGlobals } from './globals/frame-functions.js';
import { countUsers, installTimers, type Join } from './globals/installation.js';
import { realm } from './host/realm.js';
import { configureService } from './service/controls.js';
import { OPTION_RULES, type TimersOptions } from './service/options.js';
import { defaultService } from './service/service.js';

/** The options of `install`: every option of `configure`, and `animationFrames`. */
export interface InstallOptions extends TimersOptions {
  /**
   * With `true`, the global `requestAnimationFrame` and `cancelAnimationFrame` are replaced too, so
   * that animation frames keep coming in a hidden tab.
   */
  animationFrames?: boolean;
}

/**
 * Replaces the global `setTimeout`, `setInterval`, `clearTimeout` and `clearInterval`, so that code
 * you cannot change keeps time in a hidden tab.
 *
 * Some libraries keep the native functions as they load, and imports run before any other code of
 * a module. To reach those libraries, put `import 'wakeful-timers/auto'` first instead.
 *
 * @returns A function that undoes this call. After several calls, the native functions come back
 * when the last one is undone.
 * @example
 * const uninstall = install();
 */
export function install(options: InstallOptions = {}): () => void {
  checkOptions('install', options, { ...OPTION_RULES, animationFrames: aBoolean });
  const { animationFrames, ...timersOptions } = options;
  configureService(defaultService(), timersOptions);
  const slots = realm<{ joinFrameGlobals: Join }>();
  slots.joinFrameGlobals ??= countUsers(createFrameGlobals());
  const leaveTimers = installTimers();
  const leaveFrames = animationFrames ? slots.joinFrameGlobals() : undefined;
  return () => {
    leaveTimers();
    leaveFrames?.();
  };
}

import { aBoolean, checkOptions } from './arguments.js';
import { createFrameGlobals } from './globals/frame-functions.js';
import { createTimerGlobals } from './globals/timer-functions.js';
import { realm } from './host/realm.js';
import { configureService } from './service/controls.js';
import { OPTION_RULES, type TimersOptions } from './service/options.js';
import { defaultService } from './service/service.js';

/** Options for `install`: those of `configure`, and one more. */
export interface InstallOptions extends TimersOptions {
  /** Also replaces `requestAnimationFrame` and `cancelAnimationFrame`, with `wakeful-timers/frames`. */
  animationFrames?: boolean;
}

/** Adds a user to an installation. Returns what takes that user away again. */
type Join = () => () => void;

function countUsers(turn: (isOn: boolean) => void): Join {
  let users = 0;
  return () => {
    users++;
    // Each time, since a fake clock that has gone may have taken our functions with it.
    turn(true);
    let isUser = true;
    return () => {
      if (!isUser) return;
      isUser = false;
      users--;
      if (!users) turn(false);
    };
  };
}

/**
 * Replaces the global `setTimeout`, `setInterval`, `clearTimeout` and `clearInterval`, so that code
 * you cannot change keeps time in a hidden tab.
 *
 * @returns `uninstall`. After several installs, the last one to be undone restores the globals.
 */
export function install(options: InstallOptions = {}): () => void {
  checkOptions(options, { ...OPTION_RULES, animationFrames: aBoolean });
  const { animationFrames, ...timersOptions } = options;
  configureService(defaultService(), timersOptions);
  const slots = realm<{ joinTimers: Join; joinFrames: Join }>();
  slots.joinTimers ??= countUsers(createTimerGlobals(defaultService()));
  slots.joinFrames ??= countUsers(createFrameGlobals());
  const leaveTimers = slots.joinTimers();
  const leaveFrames = animationFrames ? slots.joinFrames() : undefined;
  return () => {
    leaveTimers();
    leaveFrames?.();
  };
}

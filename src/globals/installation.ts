import { realm } from '../host/realm.js';
import { defaultService } from '../service/service.js';
import { createTimerGlobals } from './timer-functions.js';

/** Adds a user to an installation. Returns what takes that user away again. */
export type Join = () => () => void;

/** Keeps an installation turned on for as long as it has a user. */
export function countUsers(turn: (isOn: boolean) => void): Join {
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

/** Replaces the four global timer functions. Returns a function that undoes this call. */
export function installTimers(): () => void {
  const slots = realm<{ joinInstalledTimers: Join }>();
  slots.joinInstalledTimers ??= countUsers(createTimerGlobals(defaultService()));
  return slots.joinInstalledTimers();
}

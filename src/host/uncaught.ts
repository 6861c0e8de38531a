import { hostWait } from './timers.js';

/** Hands an error to the host as uncaught, without unwinding the caller. */
export function reportUncaught(error: unknown): void {
  if (typeof reportError === 'function') {
    reportError(error);
  } else {
    hostWait(() => {
      throw error;
    }, 0);
  }
}

/** Gives an error to the user's handler. With none, or if that throws, it is uncaught. */
export function reportTo(handler: ((error: unknown) => void) | undefined, error: unknown): void {
  try {
    (handler ?? reportUncaught)(error);
  } catch (handlerError) {
    reportUncaught(handlerError);
  }
}

import { afterScript } from '../host/turn.js';

/**
 * Returns a switch for a Web Lock, which keeps desktop Chromium from freezing the page. The lock is
 * shared, so two tabs never wait for each other. Where there are no locks it does nothing.
 */
export function createKeepAwake(): (isWanted: boolean) => void {
  let isWanted = false;
  let release: (() => void) | undefined;

  function follow(): void {
    if (!isWanted) {
      release?.();
      release = undefined;
    } else if (!release) {
      const released = new Promise<void>((resolve) => {
        release = resolve;
      });
      // Refused in a sandboxed frame, or with storage blocked. The timers work without it.
      globalThis.navigator?.locks
        ?.request('wakeful-timers', { mode: 'shared' }, () => released)
        .catch(() => undefined);
    }
  }

  return (wish) => {
    isWanted = wish;
    // Only the last word of a turn counts, so a chain of timeouts keeps its lock.
    void afterScript(follow);
  };
}

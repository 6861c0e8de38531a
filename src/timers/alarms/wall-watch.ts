import type { BackendClock } from '../../backends/backend.js';
import { WALL_JUMP } from '../../common/protocol.js';

/** How often the page checks the wall clock itself, in case the worker died before a sleep. */
const PAGE_CHECK_PERIOD = 5000;

/** Calls `listener` when the wall clock jumps, if the backend can tell. Returns a function that stops. */
export function watchWallClock(backend: BackendClock, listener: () => void): () => void {
  const readEpoch = (): number => backend.wallNow() - backend.now();
  let epoch = readEpoch();
  let cancelCheck = backend.waitOnPage?.(check, PAGE_CHECK_PERIOD);
  const stopListening = backend.onWallJump?.(onJump);

  function check(): void {
    cancelCheck = backend.waitOnPage?.(check, PAGE_CHECK_PERIOD);
    if (Math.abs(readEpoch() - epoch) > WALL_JUMP) onJump();
  }

  function onJump(): void {
    epoch = readEpoch();
    listener();
  }

  return () => {
    cancelCheck?.();
    stopListening?.();
  };
}

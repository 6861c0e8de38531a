import { useEffect, useState, useSyncExternalStore, type JSX } from 'react';
import { interval, onStatusChange, status } from 'wakeful-timers';

const getBackend = (): string => status().backend;

export function Stopwatch({ onTick }: { onTick?: () => void }): JSX.Element {
  // An idle interval holds nothing, so it is safe to make one while rendering, even on a server.
  const [ticker] = useState(() => interval(() => onTick?.(), 100, { autostart: false }));
  useEffect(() => {
    ticker.start();
    // Not `clear()`, which is final: StrictMode runs this effect again.
    return () => ticker.stop();
  }, [ticker]);

  const { count, state } = useSyncExternalStore(
    ticker.subscribe,
    ticker.getSnapshot,
    ticker.getSnapshot,
  );
  const backend = useSyncExternalStore(onStatusChange, getBackend, () => 'idle');
  const isPaused = state === 'paused';

  return (
    <p>
      <output>{`${count} ticks on ${backend}`}</output>{' '}
      <button onClick={() => (isPaused ? ticker.resume() : ticker.pause())}>
        {isPaused ? 'Resume' : 'Pause'}
      </button>
    </p>
  );
}

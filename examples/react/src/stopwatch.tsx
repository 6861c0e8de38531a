import { useState, useSyncExternalStore, type JSX } from 'react';
import { onStatusChange, status } from 'wakeful-timers';
import { useInterval } from 'wakeful-timers/react';

const getBackend = (): string => status().backend;

export function Stopwatch({ onTick }: { onTick?: () => void }): JSX.Element {
  const [count, setCount] = useState(0);
  const [isPaused, setPaused] = useState(false);
  useInterval(
    () => {
      setCount((previous) => previous + 1);
      onTick?.();
    },
    isPaused ? null : 100,
  );
  const backend = useSyncExternalStore(onStatusChange, getBackend, () => 'idle');

  return (
    <p>
      <output>{`${count} ticks on ${backend}`}</output>{' '}
      <button onClick={() => setPaused(!isPaused)}>{isPaused ? 'Resume' : 'Pause'}</button>
    </p>
  );
}

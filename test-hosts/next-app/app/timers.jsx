'use client';

import { useState } from 'react';
import { status } from 'wakeful-timers';
import { useCountdown, useIdleTimeout, useInterval, useTimeout } from 'wakeful-timers/react';

// As some libraries do, this file keeps the function that it finds while it loads.
const savedSetTimeout = setTimeout;

export function Timers({ soon, later }) {
  const [ticks, setTicks] = useState('none');
  const [loadedWith, setLoadedWith] = useState('unknown');
  useInterval(({ count }) => setTicks(`${count} on ${status().backend}`), 50);
  useTimeout(() => setLoadedWith(/native code/.test(savedSetTimeout) ? 'native' : 'installed'), 50);
  const values = {
    ticks,
    'loaded-with': loadedWith,
    soon: useCountdown(soon).remaining,
    later: useCountdown(later).remaining,
    idle: useIdleTimeout('session', 500).remaining,
  };
  return Object.entries(values).map(([id, value]) => (
    <p key={id} id={id}>
      {value ?? 'placeholder'}
    </p>
  ));
}

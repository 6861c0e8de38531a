// A server component, which Next.js renders once, during the build.
import { useCountdown } from 'wakeful-timers/react';
import { Timers } from './timers.jsx';

const builtAt = Date.now();

export default function Page() {
  // A server component gets a reference in place of an export only if its file says 'use client'.
  const isClientOnly = useCountdown.$$typeof === Symbol.for('react.client.reference');
  return (
    <>
      <p id="client-only">{String(isClientOnly)}</p>
      <Timers soon={new Date(builtAt + 1000)} later={new Date(builtAt + 3_600_000)} />
    </>
  );
}

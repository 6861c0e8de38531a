import { useState, type JSX } from 'react';
import { Stopwatch } from './stopwatch.js';

// The title shows the ticks while the tab is in the background.
let ticks = 0;
function showInTitle(): void {
  document.title = `${++ticks} ticks`;
}

export function App(): JSX.Element {
  const [isShown, setShown] = useState(true);
  return (
    <>
      {isShown && <Stopwatch onTick={showInTitle} />}
      <button onClick={() => setShown(!isShown)}>{isShown ? 'Unmount' : 'Mount'}</button>
    </>
  );
}

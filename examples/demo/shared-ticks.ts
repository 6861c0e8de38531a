import { sharedInterval } from 'wakeful-timers/shared';
import { element, show } from './page.js';

const PERIOD = 1000;
const ROWS = 5;

interface SharedTick {
  time: number;
  /** The name of the tab that ran the tick. */
  tab: string;
}

/** Lists the ticks of an interval that all open tabs of the demo share, and who ran each. */
export function startSharedTicks(): void {
  const thisTab = Math.random().toString(36).slice(2, 5).toUpperCase();
  const list = element('shared-ticks');
  show('tab-name', thisTab);

  function addRow({ time, tab }: SharedTick): void {
    const row = document.createElement('li');
    const isHere = tab === thisTab;
    row.textContent = `${new Date(time).toLocaleTimeString()} ran in tab ${tab}`;
    if (isHere) row.append(' (this tab)');
    else row.className = 'elsewhere';
    list.prepend(row);
    list.children[ROWS]?.remove();
  }

  sharedInterval('demo', (): SharedTick => ({ time: Date.now(), tab: thisTab }), PERIOD, {
    onResult: addRow,
  });
}

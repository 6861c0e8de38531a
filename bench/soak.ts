// Holds a Chromium tab hidden, past the start of its once-a-minute throttling at five minutes.
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../scripts/browsers/devtools.js';
import { openTab } from '../scripts/browsers/tab.js';
import type { Reading } from './page/soak.js';

const PERIOD = 20;
const MINUTES = 10;
const PAGE = 'bench/page/soak.ts';

const tab = await openTab('chromium', { hidden: true });
const devtools = await connectDevtools(tab.browser);
await tab.call('bench/page/timekeeping.ts', 'confirmThrottled');
await tab.call(PAGE, 'start', PERIOD);

console.log(
  `A ${PERIOD} ms interval in a hidden tab. Ticks and native wake-ups in each minute, and heaps in kB:`,
);
console.log(['minute', 'due', 'ours', 'native', 'wakes', 'page', 'worker'].join('\t'));
let before = await tab.call<Reading>(PAGE, 'read');
let nativeInLastMinute = 0;
for (let minute = 1; minute <= MINUTES; minute++) {
  await sleep(60_000);
  const now = await tab.call<Reading>(PAGE, 'read');
  if (!now.isHidden || now.backend !== 'worker')
    throw new Error(`Unexpected: ${JSON.stringify(now)}`);
  const { page, workers } = await devtools.heapSizes();
  const due = ((now.seconds - before.seconds) * 1000) / PERIOD;
  nativeInLastMinute = now.nativeCount - before.nativeCount;
  const row = [
    minute,
    due,
    now.count - before.count,
    nativeInLastMinute,
    now.nativeWakeUps - before.nativeWakeUps,
    page / 1000,
    workers / 1000,
  ];
  console.log(row.map(Math.round).join('\t'));
  before = now;
}
const { count, missed, meanLateness, maxLateness } = before;
console.log(
  `${count} ticks, ${missed} missed; lateness ${meanLateness.toFixed(2)} ms on average, ${maxLateness.toFixed(1)} ms at most`,
);
devtools.close();
await tab.close();
if (nativeInLastMinute > 2) throw new Error('Once-a-minute throttling never began');

// happy-dom 20 holds a MutationObserver's callback weakly, so a garbage collection silences it.
import { Window } from 'happy-dom-20';
import { setTimeout as sleep } from 'node:timers/promises';
import { nextTick } from 'wakeful-timers';

const window = new Window();
Object.assign(globalThis, { document: window.document, MutationObserver: window.MutationObserver });

for (let round = 0; round < 2; round++) {
  const log = [];
  nextTick(() => log.push('ours'));
  queueMicrotask(() => log.push('native'));
  await sleep(50);
  console.log(log.join(' '));
  globalThis.gc();
}
await window.happyDOM.close();

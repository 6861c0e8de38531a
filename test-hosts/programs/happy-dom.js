import { Window } from 'happy-dom';

const window = new Window();
globalThis.document = window.document;
// Without Node's own, immediates take the path of a page.
delete globalThis.setImmediate;
const { setImmediate, setTimeout } = await import('wakeful-timers');

for (const set of [globalThis.setTimeout, setTimeout, setImmediate]) {
  const log = [];
  const callback = async (n) => (log.push(n), await null, await null, log.push(n));
  await Promise.all(
    Array.from({ length: 40 }, (_, n) => new Promise((resolve) => set(() => resolve(callback(n))))),
  );
  console.log(log.every((n, index) => n === index >> 1) ? 'drained' : 'undrained');
}
await window.happyDOM.close();

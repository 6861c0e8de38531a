// Runs in Node, Bun and Deno. It must print one line for each kind of timer, and then exit.
import * as ours from 'wakeful-timers';
import { install } from 'wakeful-timers/install';
import { handle } from './request.js';

for (const way of ['native', 'ours', 'installed']) {
  const ids = await Promise.all([1, 2, 3].map((id) => handle(`/${way}/${id}`)));
  console.log(way, ids.join(' '));
}

install();
// A timer that is unreferenced stays so when it is re-armed, and holds nothing open.
let ticks = 0;
setInterval(() => ticks++, 5).unref();
ours.setTimeout(() => console.log(ours.status().backend, ticks > 1 ? 'ticked' : 'silent'), 300);

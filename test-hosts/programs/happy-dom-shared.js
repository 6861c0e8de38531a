import FakeTimers from '@sinonjs/fake-timers';
import { Window } from 'happy-dom';
import { idleTimeout, sharedInterval } from 'wakeful-timers/shared';

const window = new Window();
globalThis.document = window.document;
const clock = FakeTimers.install({ toNotFake: ['nextTick'] });
let runs = 0;
const idle = idleTimeout('session', 900_000);
sharedInterval('inbox', () => runs++, 300_000);

await clock.tickAsync(600_000);
window.document.body.dispatchEvent(new window.KeyboardEvent('keydown'));
await clock.tickAsync(899_999);
console.log(idle.state);
await clock.tickAsync(1);
console.log(idle.state);
console.log(`${runs} runs`);
clock.uninstall();
await window.happyDOM.close();

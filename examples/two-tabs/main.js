import { interval } from 'wakeful-timers';
import { sharedInterval, sharedTimeout } from 'wakeful-timers/shared';

const name = Math.random().toString(36).slice(2, 5).toUpperCase();
const [list, output, button] = ['ol', 'output', 'button'].map((tag) => document.querySelector(tag));
document.getElementById('name').textContent = name;

sharedInterval('example', () => `${new Date().toLocaleTimeString()}, by tab ${name}`, 2000, {
  onResult(textContent) {
    list.prepend(Object.assign(document.createElement('li'), { textContent }));
    list.children[8]?.remove();
  },
});

const idle = sharedTimeout('example', () => (button.hidden = false), 30_000);
addEventListener('pointermove', () => idle.reschedule());
interval(() => {
  output.value = button.hidden ? `${Math.ceil(idle.remaining / 1000)} s` : 'signed out';
}, 200);

// A date that has passed stays passed, also after a reload, until it is forgotten.
button.addEventListener('click', async () => {
  await idle.forget();
  location.reload();
});

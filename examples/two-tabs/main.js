import { interval } from 'wakeful-timers';
import { idleTimeout, sharedInterval } from 'wakeful-timers/shared';

const find = (selector) => document.querySelector(selector);
const name = Math.random().toString(36).slice(2, 5).toUpperCase();
find('#name').textContent = name;

sharedInterval('example', () => `${new Date().toLocaleTimeString()}, by tab ${name}`, 2000, {
  onResult(textContent) {
    find('ol').prepend(Object.assign(document.createElement('li'), { textContent }));
    find('ol').children[8]?.remove();
  },
});

const idle = idleTimeout('example', 35_000, { warnBefore: 20_000 });
const dialog = find('dialog');

idle.subscribe(({ state, remaining }) => {
  const isExpired = state === 'expired';
  find('#session').textContent = isExpired ? 'Sign in again' : 'Log out';
  find('#status').textContent = isExpired ? 'You are signed out in every tab.' : '';
  find('[role=timer]').textContent =
    remaining === 1000 ? '1 second' : `${remaining / 1000} seconds`;
  // A modal dialog takes the keyboard focus, and gives it back when it closes.
  if (state !== 'warning') dialog.close();
  else if (!dialog.open) dialog.showModal();
});

find('#stay').addEventListener('click', idle.extend);
find('#log-out').addEventListener('click', idle.expire);
// The Escape key also shows that the user is there.
dialog.addEventListener('cancel', idle.extend);
find('#session').addEventListener('click', () =>
  idle.state === 'expired' ? idle.restart() : idle.expire(),
);

interval(() => (find('output').value = `${Math.ceil(idle.remaining / 1000)} s`), 200, {
  immediate: true,
});

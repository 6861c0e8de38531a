import { describe, expect, test } from 'vitest';
import { userEvent } from 'vitest/browser';
import { setImmediate } from 'wakeful-timers';
import { scenarios as promises } from './pages/promises.js';
import { scenarios as tasks } from './pages/tasks.js';

describe.each([
  ['the promises, against the real worker', promises],
  ['tasks', tasks],
])('%s', (_, scenarios) => {
  for (const [title, scenario] of Object.entries(scenarios)) test(title, () => scenario());
});

test('an endless chain of immediates does not starve input', async () => {
  const button = document.body.appendChild(
    Object.assign(document.createElement('button'), { textContent: 'Stop' }),
  );
  let isClicked = false;
  button.onclick = () => (isClicked = true);
  const step = () => isClicked || setImmediate(step);
  step();
  await userEvent.click(button);
  expect(isClicked).toBe(true);
});

// Input as a user would give it, so that the browser grants what only a gesture allows.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { connectDevtools } from './devtools.js';
import type { Browser } from './launch.js';

async function xdotool(browser: Browser, steps: string): Promise<void> {
  const env = { ...process.env, ...browser.display() };
  await promisify(execFile)('xdotool', steps.split(' '), { env });
}

/** Presses keys such as `ctrl+t` in the window of Firefox or WebKit, after a `click`. */
export const press = (browser: Browser, keys: string): Promise<void> =>
  xdotool(browser, `key ${keys}`);

export async function click(browser: Browser): Promise<void> {
  if (!browser.devtools)
    return xdotool(browser, 'mousemove 295 330 sleep 0.05 mousemove 300 330 sleep 0.05 click 1');
  // Headless Chromium has no window.
  const devtools = await connectDevtools(browser);
  const [session] = await devtools.attach('page');
  for (const type of ['mousePressed', 'mouseReleased']) {
    const event = { type, x: 300, y: 200, button: 'left', clickCount: 1 };
    await devtools.send('Input.dispatchMouseEvent', event, session);
  }
  devtools.close();
}

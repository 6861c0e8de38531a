import { expect } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../scripts/browsers/devtools.js';
import { launch } from '../scripts/browsers/launch.js';

/** Opens an app in a plain Chromium, in a tab that can really be put in the background. */
export async function openApp(url) {
  const browser = await launch('chromium', [url]);
  const devtools = await connectDevtools(browser);
  const [session] = await devtools.attach('page');
  const send = (method, params) => devtools.send(method, params, session);
  const evaluate = async (expression) =>
    (await send('Runtime.evaluate', { expression, returnByValue: true })).result.value;

  return {
    send,
    evaluate,
    /** Hides the tab for a while, and checks that a native interval was throttled meanwhile. */
    async hideFor(seconds) {
      const { targetId } = await devtools.send('Target.createTarget', { url: 'about:blank' });
      await expect.poll(() => evaluate('document.hidden')).toBe(true);
      await evaluate('var nativeTicks = 0, nativeId = setInterval(() => nativeTicks++, 10)');
      await sleep(seconds * 1000);
      expect(await evaluate('clearInterval(nativeId), document.visibilityState')).toBe('hidden');
      expect(await evaluate('nativeTicks')).toBeLessThan(seconds * 10);
      await devtools.send('Target.closeTarget', { targetId });
      await expect.poll(() => evaluate('document.hidden')).toBe(false);
    },
    async close() {
      devtools.close();
      await browser.close();
    },
  };
}

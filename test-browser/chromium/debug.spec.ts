import { expect, test } from '@playwright/test';
import { bundle } from '../../scripts/browsers/bundle.js';
import { serve, text } from '../../scripts/browsers/server.js';
import { page as pageModule } from '../fixtures.js';

test("during a trace, the debugger's async stack leads to the code that set the timer", async ({
  context,
  page,
}) => {
  const server = await serve('.', {
    '/': text('.html', '<title>Debugging</title>'),
    '/app.js': text('.js', bundle(pageModule('debug')).code),
  });
  await page.goto(server.origin);
  const devtools = await context.newCDPSession(page);
  await devtools.send('Debugger.enable');
  await devtools.send('Debugger.setAsyncCallStackDepth', { maxDepth: 1 });
  const seen = [];
  devtools.on('Debugger.paused', ({ asyncStackTrace: stack }) => {
    const isLinked = stack?.callFrames.some(({ functionName }) => functionName === 'setsTheTimer');
    seen.push(isLinked ? stack.description : 'no link');
    void devtools.send('Debugger.resume');
  });
  await page.evaluate(`import('/app.js').then((app) => app.pauseInCallbacks())`);
  server.close();
  expect(seen).toEqual([...Array(3).fill('no link'), ...Array(3).fill('wakeful-timers')]);
});

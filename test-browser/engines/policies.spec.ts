import { expect } from '@playwright/test';
import { needsReleases, page, test } from '../fixtures.js';

const TRUSTED_TYPES = "require-trusted-types-for 'script'";
const onWorker = { backend: 'worker', warnings: [] };

const ADVICE = {
  blob: 'Allow worker-src blob:',
  url: 'Check that this workerUrl serves',
  trust: 'requires Trusted Types',
};

/** The one warning must name the worker's URL and the cause, and give only the advice that fits. */
function expectFallback({ backend, reason, warnings }, url, kind, cause = '') {
  expect([backend, warnings]).toEqual(['native', [reason]]);
  expect(reason).toMatch(new RegExp(`from ${url}\\S* failed: .*${cause}`, 's'));
  expect(Object.keys(ADVICE).filter((key) => reason.includes(ADVICE[key]))).toEqual([kind]);
}

test("under worker-src 'self', the worker file works as workerUrl", async ({ tab }) => {
  await tab.reload("default-src 'self'; worker-src 'self'");
  expect(await tab.call(page('policies'), 'tryWorker', { workerUrl: '/dist/worker.js' })).toEqual(
    onWorker,
  );
});

for (const policy of ["worker-src 'none'", "worker-src 'self'", TRUSTED_TYPES]) {
  test(`under ${policy}, the inline worker gives way, with one warning`, async ({ tab }) => {
    await tab.reload(policy);
    const outcome = await tab.call(page('policies'), 'tryWorker', {});
    expectFallback(outcome, 'blob:http', policy === TRUSTED_TYPES ? 'trust' : 'blob');
  });
}

test('with Trusted Types enforced, a workerUrl that is a string is named in the warning', async ({
  tab,
}) => {
  await tab.reload(TRUSTED_TYPES);
  const outcome = await tab.call(page('policies'), 'tryWorker', { workerUrl: '/dist/worker.js' });
  expectFallback(outcome, '/dist/worker.js', 'trust');
});

for (const way of ['url', 'createWorker']) {
  test(`with Trusted Types enforced, a trusted ${way} works`, async ({ tab }) => {
    await tab.reload(`${TRUSTED_TYPES}; worker-src 'self'`);
    expect(await tab.call(page('policies'), 'tryWorker', {}, way)).toEqual(onWorker);
  });
}

for (const [name, cause] of [
  ['missing', 'load'],
  ['page', ''],
  ['empty', 'answer'],
  ['other-version', 'version'],
]) {
  test(`a workerUrl that gives ${name} falls back, and holds no timer up`, async ({ tab }) => {
    expectFallback(
      await tab.call(page('policies'), 'tryWorker', { workerUrl: `/bad/${name}.js` }),
      `/bad/${name}.js`,
      'url',
      cause,
    );
  });
}

test("the first release's worker file is turned away, with the cure", async ({ tab }) => {
  needsReleases();
  const options = { workerUrl: '/.cache/released/28d0656/worker.js' };
  expectFallback(
    await tab.call(page('policies'), 'tryWorker', options),
    options.workerUrl,
    'url',
    'another version; copy worker.js again',
  );
});

test('with no timer set, there is no worker and no violation', async ({ tab }) => {
  await tab.reload("script-src 'self'; worker-src 'none'");
  expect(await tab.call(page('policies'), 'useNoTimer')).toEqual({ workers: 0, violations: 0 });
});

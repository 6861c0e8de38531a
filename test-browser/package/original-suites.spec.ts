// Runs the test suites that the originals publish, with their imports pointed at our entries.
import { expect, test } from '@playwright/test';
import { commandFor, SUITES } from '../../scripts/original-suites.js';
import { run } from './consumer.js';

for (const suite of SUITES) {
  test(`${suite.file} passes on our entry`, async () => {
    const command = await commandFor(
      suite,
      'ours',
      '--require ./test-hosts/programs/virtual-time.cjs',
    );
    const output = run(`${command} || true`, '.', 120_000);
    expect(output).not.toMatch(/^not ok/m);
    expect(output.match(/^ok /gm)).toHaveLength(suite.count);
  });
}

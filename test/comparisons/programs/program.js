// What the programs in this folder have in common. `../run.ts` starts them.
import { readFileSync } from 'node:fs';

export const input = JSON.parse(readFileSync(0, 'utf8'));
/** Every export of the version that is being tested. */
export const library = await import(input.library);

/** Hands the result to the test, and ends the process whatever is still pending. */
export function finish(result) {
  process.stdout.write(JSON.stringify(result), () => process.exit());
}

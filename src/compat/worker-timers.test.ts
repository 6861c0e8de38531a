import { expect, test } from 'vitest';
import { clearInterval, clearTimeout, setInterval, setTimeout } from '../index.js';
import * as entry from './worker-timers.js';

test("the entry is the core's four functions, with no default export", () => {
  expect({ ...entry }).toEqual({ setTimeout, setInterval, clearTimeout, clearInterval });
});

import type { Rule } from '../arguments.js';

/** `undefined` and `NaN` usually mean data that has not loaded, and must not be taken for 0. */
export const aDelayOrNull: Rule = [
  'a number of milliseconds, or null to turn the timer off',
  (value) => value === null || (typeof value === 'number' && !Number.isNaN(value)),
];

// A build for browsers gets this file in place of node-clock.ts, through the `browser` field of
// package.json. If such a build runs in Node after all, it treats Node's timers as a browser's.
import type * as node from './node-clock.js';

export const nodeClock: typeof node.nodeClock = () => undefined;

export const refreshNodeTimer: typeof node.refreshNodeTimer = () => false;

/** Calls `callback` through `process.nextTick` in real Node, and through `elsewhere` otherwise. */
export function nodeTickOr(
  elsewhere: (callback: () => void) => unknown,
  callback: () => void,
): void {
  // A bundler's imitation of `process` has no Node version, and ticks on a throttled timeout.
  const { process } = globalThis as { process?: Partial<NodeJS.Process> };
  if (process?.versions?.node && process.nextTick) process.nextTick(callback);
  else elsewhere(callback);
}

/**
 * The longest delay that native timers support, in milliseconds. This is the drop-in replacement
 * for `timers-ext/max-timeout`.
 */
const MAX_TIMEOUT: number = 2147483647;

export default MAX_TIMEOUT;

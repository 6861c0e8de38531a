/** Replaces `timers-ext/max-timeout`. */
const MAX_TIMEOUT: number = 2147483647;

export default MAX_TIMEOUT;

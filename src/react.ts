'use client';

export { useInterval, type UseIntervalOptions } from './react/use-interval.js';
export { useTimeout } from './react/use-timeout.js';
export { useIdleTimeout, type UseIdleTimeoutResult } from './react/use-idle-timeout.js';
export { useCountdown, type UseCountdownResult } from './react/use-countdown.js';
export type { UseCountdownOptions } from './react/countdown-plan.js';

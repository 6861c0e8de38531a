'use client';

export { useInterval, type UseIntervalOptions } from './react/use-interval.js';
export { useTimeout } from './react/use-timeout.js';

import type { Job } from './latest-join.js';
import type { SharedOptions } from '../membership/member.js';

/** The arguments of `sharedInterval`, checked and with their defaults. */
export interface Settings extends SharedOptions {
  readonly job: Job;
  /** This is `undefined` if the wait comes from each result. */
  readonly period: number | undefined;
  readonly lease: number;
  readonly immediate: boolean;
  readonly retryDelay: ((failures: number) => number | undefined) | undefined;
  readonly onResult: ((result: unknown) => unknown) | undefined;
}

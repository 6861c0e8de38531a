import { setTimeout } from '../../index.js';

/** Throws an error from a timeout of its own, where it is uncaught. */
export function rethrow(error: unknown): void {
  setTimeout(() => {
    throw error;
  });
}

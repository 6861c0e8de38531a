import { setTimeout } from '../../../index.js';
import { nativeDelay } from '../../support/native-delay.js';
import type { Request } from './processor.js';

/** The options of a chain of steps. */
export interface ChainOptions {
  /** With `true`, a step ends when it calls `next`, instead of when it returns. */
  require_next?: boolean;
  /** With `true`, a step that throws ends the chain. */
  on_error_stop?: boolean;
}

export type Step = (previousOutput: unknown, next: (output?: unknown) => void) => unknown;

export interface Chain {
  steps: Step[];
  requests: Request[];
  onCatch?: (requests: Request[], index: number) => unknown;
}

/** Runs the steps one by one, each from a timeout of its own. */
export function runChain(
  { steps, requests, onCatch }: Chain,
  options: ChainOptions,
  onDone?: (requests: Request[]) => unknown,
): void {
  let firstFailure = -1;

  function runFrom(index: number): void {
    const request = requests[index];
    if (request && !(firstFailure >= 0 && options.on_error_stop === true)) {
      setTimeout(runStep, nativeDelay(request.delay), request);
      return;
    }
    if (firstFailure >= 0) onCatch?.(requests, firstFailure);
    onDone?.(requests);
  }

  function runStep(request: Request): void {
    const step = steps[request.id];
    const previous = requests[request.id - 1];
    let isComplete = false;
    const complete = (output?: unknown, error?: unknown): void => {
      if (isComplete) return;
      isComplete = true;
      Object.assign(request, { output, error });
      runFrom(request.id + 1);
    };

    if (typeof step !== 'function') return complete('');
    const requiresNext = options.require_next === true;
    let output: unknown;
    try {
      const input = previous?.output === undefined ? '' : previous.output;
      output = step(input, (value) => requiresNext && complete(value));
    } catch (error) {
      if (isComplete) throw error;
      if (firstFailure < 0) firstFailure = request.id;
      return complete(undefined, error);
    }
    if (!requiresNext) complete(output);
  }

  runFrom(0);
}

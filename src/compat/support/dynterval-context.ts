/**
 * The object that a dynamic interval passes from each tick to the next. `wait` is the delay in
 * milliseconds, and `immediate` adds a tick at the start. You can add any other keys.
 */
export interface Context {
  wait?: number;
  immediate?: boolean;
  [custom: string]: unknown;
}

export function toContext(config?: Context | number | null): Context {
  return typeof config === 'number' ? { wait: config } : { ...config, wait: config?.wait ?? 0 };
}

/** Whether an action's result replaces the context. An async action's promise does not. */
export function isContext(result: unknown): result is Context {
  return (
    typeof result === 'object' && result !== null && typeof (result as Context).then !== 'function'
  );
}

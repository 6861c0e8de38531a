/** Every handle has this key, by which the clear functions of any copy of the package know it. */
export const HANDLE_MARK = /* @__PURE__ */ Symbol.for('wakeful-timers/handle');

/** A `clear` method is not enough of a sign, because a `Map` has one too. */
export function isHandle(value: unknown): value is { clear(): void } {
  return typeof value === 'object' && !!value && HANDLE_MARK in value;
}

export function markHandle<Handle extends { clear(): void }>(handle: Handle): Handle {
  return Object.defineProperty(handle, HANDLE_MARK, { value: true });
}

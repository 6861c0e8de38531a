/** Whether a function is a spy of Vitest or Jest. A test could notice a call that we make to it. */
export const isSpy = (value: unknown): boolean => 'mock' in Object(value);

/** Jest's spy on the `Date` constructor has no `now` at all. */
export const isDateSpied = (): boolean => isSpy(Date) || isSpy(Date.now);

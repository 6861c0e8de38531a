/** Throws a TypeError that names the argument, unless it is a function. */
export function checkFunction(value: unknown, name: string): void {
  if (typeof value !== 'function') throw new TypeError(`${name} must be a function`);
}

/** Checks a callback, and returns a function that calls it with `args`. */
export function bindArguments<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  args: Args,
): () => unknown {
  checkFunction(callback, 'callback');
  return args.length ? () => callback(...args) : callback;
}

/** A delay as the platform reads it, but with no upper limit. Negative and `NaN` mean 0. */
export function toDelay(value: unknown): number {
  const delay = Number(value);
  return delay > 0 ? delay : 0;
}

/** What an option must be, in words, and the test for it. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

export const aFunction: Rule = ['a function', (value) => typeof value === 'function'];
export const aBoolean: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const aDuration: Rule = [
  'a number, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
];
export const aFiniteNumber: Rule = ['a finite number', (value) => Number.isFinite(value)];
export const aSpan: Rule = [
  'a finite number, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
];
export const aPeriod: Rule = [
  'a finite number, 1 or more',
  (value) => Number.isFinite(value) && (value as number) >= 1,
];
export const aCount: Rule = [
  'a whole number, 1 or more',
  (value) => value === Infinity || (Number.isInteger(value) && (value as number) > 0),
];
export const aSignal: Rule = [
  'an AbortSignal',
  (value) => hasMethods(value, 'addEventListener') && 'aborted' in (value as object),
];
export const anObject: Rule = ['an object', (value) => typeof value === 'object' && !!value];

export function oneOf(...choices: string[]): Rule {
  return [`one of '${choices.join("', '")}'`, (value) => choices.includes(value as string)];
}

export function hasMethods(value: unknown, ...names: PropertyKey[]): boolean {
  return names.every(
    (name) => typeof (value as Record<PropertyKey, unknown> | null)?.[name] === 'function',
  );
}

/** Throws a TypeError that names the argument, unless it follows the rule. */
export function check(value: unknown, name: string, [expected, test]: Rule): void {
  if (!test(value)) throw new TypeError(`${name} must be ${expected}`);
}

/** Throws a TypeError for the first option that is unknown or breaks its rule. */
export function checkOptions<Options extends object>(
  options: Options,
  rules: Record<keyof Options, Rule>,
  name = 'options',
): void {
  check(options, name, anObject);
  for (const [key, value] of Object.entries(options)) {
    const known = Object.keys(rules);
    if (!known.includes(key)) {
      throw new TypeError(`${name}.${key} is unknown; the options are ${known.join(', ')}`);
    }
    if (value !== undefined) check(value, `${name}.${key}`, rules[key as keyof Options]);
  }
}

/** The milliseconds since the epoch of a Date or a number. Anything else gives `NaN`. */
export function timeOf(date: unknown): number {
  // Not `instanceof`, which fails for a Date from another frame.
  const time: unknown = typeof date === 'object' ? (date as Date | null)?.getTime?.() : date;
  return typeof time === 'number' ? time : NaN;
}

/** Like `timeOf`, but throws a TypeError that names the argument. */
export function toTime(date: unknown, name: string): number {
  const time = timeOf(date);
  if (!Number.isNaN(time)) return time;
  throw new TypeError(`${name} must be a valid Date, or a number of milliseconds since the epoch`);
}

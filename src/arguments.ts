/**
 * A function whose result is not used, and which may be async. The result's type is `void` because
 * TypeScript then lets a callback mention its own timer, as in
 * `const id = setInterval(() => clearInterval(id), 100)`.
 */
export type Callback<Args extends unknown[] = []> =
  ((...args: Args) => void) | ((...args: Args) => PromiseLike<unknown>);

const LONGEST_SHOWN = 80;

/** Returns a value as an error message shows it. This never throws. */
export function show(value: unknown): string {
  try {
    const own = String(value);
    const isData = typeof value === 'string' || Array.isArray(value) || own === '[object Object]';
    const text = isData ? JSON.stringify(value) : own + (typeof value === 'bigint' ? 'n' : '');
    return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
  } catch {
    // The object is circular, or cannot be converted to a string.
    return 'an object';
  }
}

/**
 * Words every error about an argument. `caller` is the function that the user called, here and in
 * the rest of this file.
 */
export function mustBe(caller: string, name: string, expected: string, value: unknown): string {
  return `${name} must be ${expected}, but ${caller}() got ${show(value)}.`;
}

/** Throws a TypeError unless the argument is a function. */
export function checkFunction(caller: string, name: string, value: unknown): void {
  if (typeof value !== 'function') throw new TypeError(mustBe(caller, name, 'a function', value));
}

/** Checks a callback, and returns a function that calls it with `args`. */
export function bindArguments<Args extends unknown[]>(
  caller: string,
  callback: (...args: Args) => unknown,
  args: Args,
): () => unknown {
  checkFunction(caller, 'callback', callback);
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
/** For an option whose own reader throws a more helpful error. */
export const checkedLater: Rule = ['', () => true];

export function oneOf(...choices: string[]): Rule {
  return [`one of '${choices.join("', '")}'`, (value) => choices.includes(value as string)];
}

export function hasMethods(value: unknown, ...names: PropertyKey[]): boolean {
  return names.every(
    (name) => typeof (value as Record<PropertyKey, unknown> | null)?.[name] === 'function',
  );
}

/** Throws a TypeError unless the argument follows the rule. */
export function check(caller: string, name: string, value: unknown, [expected, test]: Rule): void {
  if (!test(value)) throw new TypeError(mustBe(caller, name, expected, value));
}

/** Throws a TypeError for the first option that is unknown or breaks its rule. */
export function checkOptions<Options extends object>(
  caller: string,
  options: Options,
  rules: Record<keyof Options, Rule>,
  name = 'options',
): void {
  check(caller, name, options, anObject);
  for (const [key, value] of Object.entries(options)) {
    const known = Object.keys(rules);
    if (!known.includes(key)) {
      throw new TypeError(
        `${name}.${key.slice(0, LONGEST_SHOWN)} is unknown. The ones that ${caller}() accepts are ${known.join(', ')}.`,
      );
    }
    if (value !== undefined) check(caller, `${name}.${key}`, value, rules[key as keyof Options]);
  }
}

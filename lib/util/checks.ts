// Argument checks. Each error names the argument, what it got and what is allowed.
import { types } from 'node:util';

const LONGEST_QUOTE = 60;
const MAX_UINT64 = 2n ** 64n - 1n;

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as Partial<PromiseLike<unknown>>).then === 'function';
}

/** True for a Uint8Array of any realm, where `instanceof` knows only this one. */
export function isBytes(value: unknown): value is Uint8Array {
  return types.isUint8Array(value);
}

/** Such as `Map` or `Object`. It reads `Symbol.toStringTag`, which may be a getter. */
export function typeName(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** A value as an error message shows it. Runs none of the caller's code. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(
      value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value,
    );
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (!isObject(value)) return String(value);
  if (isBytes(value)) return 'a Uint8Array';
  return !types.isProxy(value) && Array.isArray(value) ? 'an array' : 'an object';
}

export function wrongType(name: string, allowed: string, got: unknown): TypeError {
  return new TypeError(`${name} must be ${allowed}; got ${show(got)}`);
}

export function outOfRange(name: string, allowed: string, got: unknown): RangeError {
  return new RangeError(`${name} must be ${allowed}; got ${show(got)}`);
}

/** A RangeError for a number, which is at least of the right type, and a TypeError for the rest. */
export function badNumber(name: string, allowed: string, got: unknown): Error {
  return (typeof got === 'number' ? outOfRange : wrongType)(name, allowed, got);
}

export function tooLong(
  message = 'A key or value has at most 536,870,888 characters or bytes',
): RangeError {
  return Object.assign(new RangeError(message), { code: 'ERR_CUCKOO_LIMIT' });
}

export function wrongReceiver(className: string, member: string, got: unknown): TypeError {
  return wrongType(`The receiver of ${className}.prototype.${member}`, `a ${className}`, got);
}

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) {
    return value + 0; // -0 becomes 0
  }
  throw badNumber(name, `an integer from ${min} to ${max}`, value);
}

export function checkSize(name: string, value: unknown, least = 0): number {
  return checkInteger(name, value, least, Number.MAX_SAFE_INTEGER);
}

export function checkFinite(name: string, value: unknown): number {
  if (!Number.isFinite(value)) throw badNumber(name, 'a finite number', value);
  return value as number;
}

export function checkUint64(name: string, value: unknown): bigint {
  const allowed = 'an integer from 0 to 2^64-1';
  if (typeof value !== 'bigint' && !Number.isInteger(value)) throw badNumber(name, allowed, value);
  const whole = BigInt(value as bigint | number);
  if (whole < 0n || whole > MAX_UINT64) throw outOfRange(name, allowed, value);
  return whole;
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
}

export function checkFunction<F>(name: string, value: F): F {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
  return value;
}

export function checkBytes(name: string, value: unknown): Uint8Array {
  if (!isBytes(value)) throw wrongType(name, 'a Uint8Array', value);
  return value;
}

/** Any object will do, as for `new Map(entries)`. */
export function checkPair(entry: unknown): readonly [unknown, unknown] {
  if (!isObject(entry)) throw wrongType('Each of the entries', 'a [key, value] pair', entry);
  return entry as [unknown, unknown];
}

/** `AbortSignal`, if the consumer's standard library declares it. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } } ? S : never;

/** By its shape, since it may come from another realm. */
export function checkSignal(name: string, value: unknown): Signal {
  const methods = ['addEventListener', 'removeEventListener'];
  if (
    isObject(value) &&
    methods.every((method) => typeof Reflect.get(value, method) === 'function')
  )
    return value as Signal;
  throw wrongType(name, 'an AbortSignal', value);
}

/** Applies `check` unless the option was left out. */
export function optional<T, R>(
  name: string,
  value: T | undefined,
  check: (name: string, value: T) => R,
): R | undefined {
  return value === undefined ? undefined : check(name, value);
}

/** Returns the options, or an empty object for `undefined`. */
export function checkOptions<T extends object>(
  options: T | undefined,
  known: readonly string[],
): Partial<T> {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null)
    throw wrongType('options', 'an object', options);
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) {
      throw new TypeError(`Unknown option ${show(name)}; the options are ${known.join(', ')}`);
    }
  }
  return options;
}

/** A check for each of the options. */
export type Checks<T> = Record<keyof T & string, (name: string, value: unknown) => unknown>;

export function readEach<T>(options: object, checks: Checks<T>): Partial<T> {
  const read: Partial<T> = {};
  for (const name of Object.keys(checks) as (keyof T & string)[]) {
    Reflect.set(read, name, optional(name, Reflect.get(options, name), checks[name]));
  }
  return read;
}

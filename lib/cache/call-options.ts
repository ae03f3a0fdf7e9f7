// The options of single calls. Each that is left out is the cache's.
import {
  badNumber,
  checkBoolean,
  checkInteger,
  checkOptions,
  isObject,
  optional,
  wrongType,
} from '../checks';
import type { Rules } from './rules';

/** The options of `set`. */
export interface CacheSetOptions {
  /** In milliseconds. 0 and `Infinity` mean for ever. */
  ttl?: number | null | undefined;
  /** What the TTL counts from, on the cache's clock. Default: now. */
  start?: number | undefined;
  /** In place of the result of `sizeCalculation`. 0 is as if left out. */
  size?: number | undefined;
  /** Whether to keep the deadline of the key's old value. */
  noUpdateTTL?: boolean | undefined;
}

/** The options of `peek`. */
export interface CachePeekOptions {
  /** Whether an expired value will do. */
  allowStale?: boolean | undefined;
}

/** The options of `get`. */
export interface CacheGetOptions extends CachePeekOptions {
  /** Whether to start the entry's TTL again. */
  updateAgeOnGet?: boolean | undefined;
}

/** The options of `has`. */
export interface CacheHasOptions {
  /** Whether to start the entry's TTL again. */
  updateAgeOnHas?: boolean | undefined;
}

/** `AbortSignal`, if the consumer's standard library declares it. */
type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } } ? S : never;

/** The options of `fetch`. All but those of `get` count only in the call that starts a load. */
export interface CacheFetchOptions<C = unknown>
  extends CacheGetOptions,
    Omit<CacheSetOptions, 'start'> {
  /** Whether to load the value even if the cache has a fresh one. */
  forceRefresh?: boolean | undefined;
  /** Passed to `fetchMethod`. */
  context?: C | undefined;
  /** Aborts the load, for everyone who waits for it. */
  signal?: Signal | undefined;
}

/** The third argument of `fetchMethod`. */
export interface FetchMethodOptions<C = unknown> {
  /** Aborts with the caller's signal, when the load fails, and after a `set`, `delete` or `clear`. */
  readonly signal: Signal;
  /** From `fetch`, which must then be given one. */
  readonly context: C;
  /** How the result will be stored. It may be changed until then. */
  readonly options: CacheSetOptions;
}

/** What `set` takes after the value. `null` and `undefined` stand for the cache's options. */
export type EntryOptions = number | null | undefined | CacheSetOptions;

/** The options of a write, complete and checked. */
export interface Terms {
  readonly ttl: number;
  readonly start: number | undefined;
  readonly size: number;
  readonly noUpdateTTL: boolean;
}

/** What a write falls back on. */
export type WriteDefaults = Pick<Rules, 'ttl' | 'noUpdateTTL'>;

export type Reading = Pick<Rules, 'allowStale' | 'updateAgeOnGet'>;

export interface Request extends Reading {
  readonly forceRefresh: boolean;
  readonly context: unknown;
  readonly signal: Signal | undefined;
  readonly terms: Terms;
}

const SET_OPTIONS = ['ttl', 'start', 'size', 'noUpdateTTL'];

/** The native cache knows "for ever" only as 0. */
export function checkTtl(name: string, value: unknown, least = 0): number {
  if (typeof value === 'number' && value >= least)
    return value === Number.POSITIVE_INFINITY ? 0 : value + 0;
  throw badNumber(name, `a number of milliseconds${least === 0 ? ', 0 or more' : ''}`, value);
}

export function checkSize(name: string, value: unknown, least = 0): number {
  return checkInteger(name, value, least, Number.MAX_SAFE_INTEGER);
}

export function checkFinite(name: string, value: unknown): number {
  if (!Number.isFinite(value)) throw badNumber(name, 'a finite number', value);
  return value as number;
}

/** By its shape, since it may come from another realm. */
function checkSignal(name: string, value: unknown): AbortSignal {
  const methods = ['addEventListener', 'removeEventListener'];
  if (
    isObject(value) &&
    methods.every((method) => typeof Reflect.get(value, method) === 'function')
  )
    return value as AbortSignal;
  throw wrongType(name, 'an AbortSignal', value);
}

function termsOf({ ttl, start, size, noUpdateTTL }: CacheSetOptions, rules: WriteDefaults): Terms {
  optional('noUpdateTTL', noUpdateTTL, checkBoolean);
  return {
    // Callers pass what is left until a deadline, which can be less than nothing.
    ttl: checkTtl('ttl', ttl ?? rules.ttl, Number.NEGATIVE_INFINITY),
    start: optional('start', start, checkFinite),
    size: size === undefined ? 0 : checkSize('size', size),
    noUpdateTTL: noUpdateTTL ?? rules.noUpdateTTL,
  };
}

export function readTerms(given: EntryOptions, rules: WriteDefaults): Terms {
  const isOptions = typeof given === 'object' && given !== null;
  return termsOf(isOptions ? checkOptions(given, SET_OPTIONS) : { ttl: given }, rules);
}

// The readers get whatever `keys.map(cache.get, cache)` or the like passes, so they take an object's
// known options and ignore all else.

export function readSwitch<Name extends keyof CacheGetOptions | keyof CacheHasOptions>(
  given: unknown,
  name: Name,
  rules: Record<Name, boolean>,
): boolean {
  const value: unknown = isObject(given) ? Reflect.get(given, name) : undefined;
  return value === undefined ? rules[name] : Boolean(value);
}

export function readReading(given: unknown, rules: Reading): Reading {
  return {
    allowStale: readSwitch(given, 'allowStale', rules),
    updateAgeOnGet: readSwitch(given, 'updateAgeOnGet', rules),
  };
}

export function readRequest(given: unknown, rules: Rules): Request {
  const options: CacheFetchOptions = isObject(given) ? given : {};
  const { forceRefresh, context, signal, ttl, size, noUpdateTTL } = options;
  const { allowStale, updateAgeOnGet } = readReading(given, rules);
  return {
    allowStale,
    updateAgeOnGet,
    forceRefresh: Boolean(forceRefresh),
    context,
    signal: optional('signal', signal ?? undefined, checkSignal),
    terms: termsOf({ ttl, size, noUpdateTTL }, rules),
  };
}

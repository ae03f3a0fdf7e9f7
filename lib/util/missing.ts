/** Stands for "no such entry" where `undefined` could be a value. */
export const MISSING: unique symbol = Symbol('missing');

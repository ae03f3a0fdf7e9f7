// Our public classes have no base class of ours. They share members by copying them.

/** `Symbol.dispose`, if the consumer's standard library declares it. */
type DisposeKey = SymbolConstructor extends { readonly dispose: infer Key extends symbol }
  ? Key
  : never;

/** `[Symbol.dispose]()`, which is a class's `clear` or `close`. */
export type Disposes = Record<DisposeKey, () => void>;

/** Copies methods and accessors to a prototype, with the attributes that a class would give them. */
export function defineMembers(prototype: object, members: object): void {
  for (const key of Reflect.ownKeys(members)) {
    const descriptor = Object.getOwnPropertyDescriptor(members, key);
    Object.defineProperty(prototype, key, { ...descriptor, enumerable: false });
  }
}

export function defineTag(prototype: object, name: string): void {
  Object.defineProperty(prototype, Symbol.toStringTag, { value: name, configurable: true });
}

/** On Node 20 a `vm` context, such as Jest's, lacks the symbol, which elsewhere is this one. */
export const dispose: symbol = Symbol.dispose ?? Symbol.for('nodejs.dispose');

// The types that are given to codecs.object.extend, and stand-ins for those that were not.

import { types as is } from 'node:util';
import { BuiltInMap } from '../../util/built-ins';
import { checkFunction, isObject, show, wrongType } from '../../util/checks';
import { adviseType, extendsGlobalClass, longFormFor, whyNotProperties } from './classes';
import { className, isPlainPrototype } from './kinds';
import { Refusal } from './refusal';

export interface Type {
  readonly name: string;
  readonly runsUserCode: boolean;
  encode(instance: object): unknown;
}

/** What a type's functions throw becomes a Refusal. */
export interface Types {
  /** `isPlain` says that its prototype is null, or this realm's of an object or an array. */
  of(value: object, isPlain: boolean): Type | undefined;
  has(name: string): boolean;
  decode(name: string, stored: unknown): unknown;
}

type Class = abstract new (...args: never) => unknown;
type Convert = (value: unknown) => unknown;

/** The errors that report a failure of a type's function. */
const failures = new WeakSet<object>();

/** A class alone. Its instances are stored as their own enumerable properties. */
class ShortType implements Type {
  readonly runsUserCode = false;
  private readonly isOfGlobalClass: boolean;

  constructor(
    readonly name: string,
    readonly prototype: object,
  ) {
    this.isOfGlobalClass = extendsGlobalClass(prototype);
  }

  encode(instance: object): unknown {
    const reason = whyNotProperties(instance, this.isOfGlobalClass);
    if (reason === undefined) return { ...instance };
    const advice = `${reason}, so its type needs ${longFormFor(instance)}`;
    throw new Refusal(`this ${className(instance)}`, advice);
  }

  /** The prototype is set last, so that no key can reach a setter; and on a copy, which is ours. */
  decode(stored: unknown): unknown {
    if (isObject(stored) && Object.getPrototypeOf(stored) === Object.prototype)
      return Object.setPrototypeOf({ ...stored }, this.prototype);
    const advice = `it was stored as ${show(stored)} by an encode, so give it the long form, with a decode`;
    throw new Refusal(`the type ${show(this.name)}`, advice, Error);
  }
}

/** A class, with the functions that convert its instances. */
class LongType implements Type {
  readonly runsUserCode = true;
  readonly class: Class;
  private readonly functions: Record<'encode' | 'decode', Convert>;

  constructor(
    readonly name: string,
    private readonly definition: unknown,
  ) {
    const path = `types[${show(name)}]`;
    if (typeof definition !== 'object' || definition === null)
      throw wrongType(path, 'a class, or an object with class, encode and decode', definition);
    const { class: given, encode, decode } = definition as Record<string, Convert & Class>;
    if (typeof given !== 'function' || !isObject(given.prototype))
      throw wrongType(`${path}.class`, 'a class', given);
    this.class = given;
    this.functions = {
      encode: checkFunction(`${path}.encode`, encode),
      decode: checkFunction(`${path}.decode`, decode),
    };
  }

  /** Whether a plain object or an array can be an instance. */
  takesPlainData(): boolean {
    return (
      [Object.prototype, Array.prototype].includes(this.class.prototype) ||
      this.class[Symbol.hasInstance] !== Function.prototype[Symbol.hasInstance]
    );
  }

  encode(instance: object): unknown {
    const stored = this.call('encode', instance);
    if (stored !== instance) return stored;
    throw new Refusal(
      `the type ${show(this.name)}`,
      'its encode returned its own input, and must return the data to store',
    );
  }

  decode(stored: unknown): unknown {
    return this.call('decode', stored);
  }

  private call(role: 'encode' | 'decode', input: unknown): unknown {
    try {
      return this.functions[role].call(this.definition, input);
    } catch (error) {
      // A function that uses the codec again may do so a thousand levels deep.
      const cause = failures.has(error as object) ? (error as Error).cause : error;
      const what = is.isNativeError(cause) ? `${cause.name}: ${cause.message}` : show(cause);
      throw new Refusal(`the type ${show(this.name)}`, `its ${role} threw ${what}`, (message) => {
        const failure = new (role === 'encode' ? TypeError : Error)(message, { cause });
        failures.add(failure);
        return failure;
      });
    }
  }
}

class UserTypes implements Types {
  private readonly long: readonly LongType[];
  // Nearly always none, so that plain data costs no more than without types.
  private readonly ofPlainData: readonly LongType[];
  private readonly shortByPrototype = new BuiltInMap<object, ShortType>();
  private readonly byName: ReadonlyMap<string, ShortType | LongType>;

  constructor(all: readonly (ShortType | LongType)[]) {
    this.long = all.filter((type) => type instanceof LongType);
    this.ofPlainData = this.long.filter((type) => type.takesPlainData());
    for (const type of all.toReversed())
      if (type instanceof ShortType) this.shortByPrototype.set(type.prototype, type);
    this.byName = new BuiltInMap(all.map((type) => [type.name, type]));
  }

  of(value: object, isPlain: boolean): Type | undefined {
    const mayBeShort = !isPlain && this.shortByPrototype.size !== 0;
    const short = mayBeShort ? this.shortByPrototype.get(Object.getPrototypeOf(value)) : undefined;
    if (short !== undefined) return short;
    const candidates = isPlain ? this.ofPlainData : this.long;
    for (let i = 0; i < candidates.length; i++)
      if (value instanceof candidates[i].class) return candidates[i];
    if (mayBeShort) this.refuseSubclass(value);
    return undefined;
  }

  /** Under its superclass's short type, an instance would come back as the superclass. */
  private refuseSubclass(value: object): void {
    for (let at = Object.getPrototypeOf(value); at !== null; at = Object.getPrototypeOf(at)) {
      const inherited = this.shortByPrototype.get(at);
      if (inherited === undefined) continue;
      const advice = `a subclass of ${show(inherited.name)} needs a type of its own, so ${adviseType(value)}`;
      throw new Refusal(`this ${className(value)}`, advice);
    }
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  decode(name: string, stored: unknown): unknown {
    const type = this.byName.get(name);
    if (type !== undefined) return type.decode(stored);
    const advice = 'give codecs.object.extend a type of that name';
    throw new Refusal(`the unknown type ${show(name)}`, advice, Error);
  }
}

function readType(name: string, given: unknown): ShortType | LongType {
  const isClass = typeof given === 'function' && isObject(given.prototype);
  return isClass ? new ShortType(name, given.prototype) : new LongType(name, given);
}

export const NO_TYPES: Types = new UserTypes([]);

export function readTypes(given: unknown): Types {
  if (
    typeof given !== 'object' ||
    given === null ||
    !isPlainPrototype(Object.getPrototypeOf(given))
  )
    throw wrongType('types', 'a plain object, with a type under each name', given);
  const symbol = Object.getOwnPropertySymbols({ ...given }).at(0);
  if (symbol !== undefined) throw wrongType('The name of a type', 'a string', symbol);
  return new UserTypes(Object.entries(given).map(([name, type]) => readType(name, type)));
}

/** Stands in for an instance, in a program that does not have its type. */
export class StandIn {
  constructor(
    readonly name: string,
    readonly stored: unknown,
  ) {}
}

/** Has a type of every name. */
export const STAND_INS: Types = {
  of: (value) =>
    value instanceof StandIn
      ? { name: value.name, runsUserCode: false, encode: () => value.stored }
      : undefined,
  has: () => false,
  decode: (name, stored) => new StandIn(name, stored),
};

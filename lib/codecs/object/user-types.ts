// The types that are given to codecs.object.extend, and stand-ins for those that were not.

import { types as is } from 'node:util';
import { BuiltInMap } from '../../util/built-ins';
import { checkFunction, isObject, show, wrongType } from '../../util/checks';
import { isPlainPrototype } from './kinds';
import { Refusal } from './refusal';

export interface Type {
  readonly name: string;
  encode(instance: object): unknown;
}

/** What a type's functions throw becomes a Refusal. */
export interface Types {
  /** `isPlain` says that its prototype is null, or this realm's of an object or an array. */
  of(value: object, isPlain: boolean): Type | undefined;
  decode(name: string, stored: unknown): unknown;
}

type Class = abstract new (...args: never) => unknown;
type Convert = (value: unknown) => unknown;

/** The errors that report a failure of a type's function. */
const failures = new WeakSet<object>();

class UserType implements Type {
  readonly class: Class;
  private readonly functions: Record<'encode' | 'decode', Convert>;

  constructor(
    readonly name: string,
    private readonly definition: unknown,
  ) {
    const path = `types[${show(name)}]`;
    if (typeof definition !== 'object' || definition === null)
      throw wrongType(path, 'an object with class, encode and decode', definition);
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
  // Nearly always none, so that plain data costs no more than without types.
  private readonly ofPlainData: readonly UserType[];
  private readonly byName: ReadonlyMap<string, UserType>;

  constructor(private readonly all: readonly UserType[]) {
    this.ofPlainData = all.filter((type) => type.takesPlainData());
    this.byName = new BuiltInMap(all.map((type) => [type.name, type]));
  }

  of(value: object, isPlain: boolean): Type | undefined {
    const candidates = isPlain ? this.ofPlainData : this.all;
    for (let i = 0; i < candidates.length; i++)
      if (value instanceof candidates[i].class) return candidates[i];
    return undefined;
  }

  decode(name: string, stored: unknown): unknown {
    const type = this.byName.get(name);
    if (type !== undefined) return type.decode(stored);
    const advice = 'give codecs.object.extend a type of that name';
    throw new Refusal(`the unknown type ${show(name)}`, advice, Error);
  }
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
  return new UserTypes(Object.entries(given).map(([name, type]) => new UserType(name, type)));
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
    value instanceof StandIn ? { name: value.name, encode: () => value.stored } : undefined,
  decode: (name, stored) => new StandIn(name, stored),
};

// Making objects that have a given list of keys.

/** Gives the values of an object's properties, in order. */
export interface Values {
  value(): unknown;
}

type Build = (values: Values) => object;

/** Of a compiled shape, whose code grows with them. */
export const MOST_KEYS = 256;
// Compiling takes about as long as it saves over this many objects.
const COMPILE_AT = 128;

// Every integer of this many digits is an array index, which an object lists before its other keys.
const MOST_DIGITS = 9;

let mayCompile = true;

/** Only word characters and `\u` escapes reach the source, so no key can be code. */
function propertyName(key: string): string {
  const escaped = key.replace(
    /\W/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  // Written plainly, this one would set the prototype.
  return key === '__proto__' ? `["${escaped}"]` : `"${escaped}"`;
}

/** One object literal, which V8 allocates whole rather than growing it key by key. */
function compile(keys: readonly string[], hasPrototype: boolean): Build | undefined {
  const properties = keys.map((key) => `${propertyName(key)}: values.value()`);
  if (!hasPrototype) properties.unshift('__proto__: null');
  try {
    return new Function('values', `return { ${properties.join(', ')} };`) as Build;
  } catch {
    // As under --disallow-code-generation-from-strings.
    mayCompile = false;
    return undefined;
  }
}

/** Unlike an assignment, this runs no inherited setter and minds no frozen prototype. */
export function define(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/** The integer that the key spells, or -1. */
function indexOf(key: string): number {
  if (key === '' || key.length > MOST_DIGITS || (key.length > 1 && key[0] === '0')) return -1;
  let index = 0;
  for (let i = 0; i < key.length; i++) {
    const digit = key.charCodeAt(i) - 0x30;
    if (digit < 0 || digit > 9) return -1;
    index = index * 10 + digit;
  }
  return index;
}

export class Shape {
  /** The keys at the start that are integers, which V8 stores sooner as numbers. */
  private readonly indexes: number[] = [];
  private shadowsPrototype = false;
  private built = 0;
  private compiled: Build | undefined = undefined;

  constructor(
    private readonly keys: readonly string[],
    private readonly hasPrototype: boolean,
  ) {
    for (let i = 0; i < keys.length; i++) {
      const index = i === this.indexes.length ? indexOf(keys[i]) : -1;
      if (index !== -1) this.indexes.push(index);
      else this.shadowsPrototype ||= hasPrototype && keys[i] in Object.prototype;
    }
  }

  private newObject(): Record<string, unknown> {
    const { indexes, hasPrototype } = this;
    if (indexes.length === 0) return hasPrototype ? {} : Object.create(null);
    // Assigned in turn, integer keys get from V8 a slot for every integer below them. Where they
    // are far apart, JSON.parse starts a table instead.
    const object = JSON.parse(`{"${this.keys[indexes.length - 1]}":0}`);
    return hasPrototype ? object : Object.setPrototypeOf(object, null);
  }

  build(values: Values): object {
    return this.compiled === undefined ? this.buildByKey(values) : this.compiled(values);
  }

  private buildByKey(values: Values): object {
    const { keys, indexes, hasPrototype } = this;
    if (mayCompile && keys.length <= MOST_KEYS && ++this.built === COMPILE_AT)
      this.compiled = compile(keys, hasPrototype);
    const object = this.newObject();
    let i = 0;
    for (; i < indexes.length; i++) object[indexes[i]] = values.value();
    if (this.shadowsPrototype) for (; i < keys.length; i++) define(object, keys[i], values.value());
    else for (; i < keys.length; i++) object[keys[i]] = values.value();
    return object;
  }
}

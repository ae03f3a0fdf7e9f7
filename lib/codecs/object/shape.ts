// Making objects that have a given list of keys.

/** Gives the values of an object's properties, in order. */
export interface Values {
  value(): unknown;
}

/** An array index is a number, which V8 stores sooner. */
type Key = string | number;
type Build = (values: Values) => object;

/** The most keys in a shape that is compiled, since its code grows with them. */
export const MOST_KEYS = 256;
// Compiling takes about as long as it saves over this many objects.
const COMPILE_AT = 128;

// Every integer of up to this many digits is an array index.
const MOST_DIGITS = 9;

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
function compile(keys: readonly Key[], hasPrototype: boolean): Build | undefined {
  const properties = keys.map((key) => `${propertyName(String(key))}: values.value()`);
  if (!hasPrototype) properties.unshift('__proto__: null');
  try {
    return new Function('values', `return { ${properties.join(', ')} };`) as Build;
  } catch {
    // As under --disallow-code-generation-from-strings.
    return undefined;
  }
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
  private readonly keys: readonly Key[];
  private readonly largestIndex: number;
  /** Whether it is known that `Object.prototype` has none of the keys, so no setter for one. */
  private assignsSafely = false;
  private built = 0;
  private compiled: Build | undefined = undefined;

  /**
   * Takes over the array. Most shapes are used only once, so their first object is made as a hash
   * table. That takes half the time of a `compact` one, and twice the memory. Wide keys are slow to
   * read anyway, and their rows are large, so those are made compact.
   */
  constructor(
    keys: string[],
    private readonly hasPrototype: boolean,
    private readonly compact: boolean,
  ) {
    const converted: Key[] = keys;
    let largest = -1;
    for (let i = 0; i < keys.length; i++) {
      const index = indexOf(keys[i]);
      if (index !== -1) converted[i] = index;
      largest = Math.max(largest, index);
    }
    this.keys = converted;
    this.largestIndex = largest;
  }

  build(values: Values): object {
    return this.compiled === undefined ? this.buildByKey(values) : this.compiled(values);
  }

  private buildByKey(values: Values): object {
    const { keys, hasPrototype } = this;
    this.built++;
    if (this.built === (this.compact ? 1 : 2))
      this.assignsSafely = hasPrototype && !keys.some((key) => key in Object.prototype);
    if (this.built === COMPILE_AT && keys.length <= MOST_KEYS)
      this.compiled = compile(keys, hasPrototype);
    // Unless that is known to be safe, the prototype is set last, so that no key can reach a setter
    // on it.
    const { assignsSafely } = this;
    const object = this.newObject(assignsSafely);
    for (let i = 0; i < keys.length; i++) object[keys[i]] = values.value();
    return hasPrototype && !assignsSafely
      ? Object.setPrototypeOf(object, Object.prototype)
      : object;
  }

  private newObject(withPrototype: boolean): Record<Key, unknown> {
    if (this.largestIndex === -1) return withPrototype ? {} : Object.create(null);
    // Assigning an index makes V8 allocate a slot for every integer below it, while JSON.parse
    // makes a hash table. So the object starts with its largest index, parsed. That keeps the
    // order, since an object always lists its indexes in rising order.
    const object = JSON.parse(`{"${this.largestIndex}":0}`);
    return withPrototype ? object : Object.setPrototypeOf(object, null);
  }
}

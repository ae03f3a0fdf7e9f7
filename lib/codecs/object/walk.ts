// The way through a value that both encoders take. An encoding depends on nothing that was encoded
// before.
import { type Dialect, Limit, Tag } from './format';
import { LEAVE_OUT, Refusal, stepTo, within } from './refusal';
import { Repeats, WATCH_FROM } from './repeats';
import { type KeyList, writeKeys } from './write-keys';
import { Writer } from './writer';

/** One whose value is a function is left out, as a method would be. */
export function refuseSymbolKeys(object: object): void {
  const symbols = Object.getOwnPropertySymbols(object);
  for (let i = 0; i < symbols.length; i++) {
    if (!Object.prototype.propertyIsEnumerable.call(object, symbols[i])) continue;
    if (typeof Reflect.get(object, symbols[i]) !== 'function')
      throw within(`[${String(symbols[i])}]`, new Refusal('a key that is a symbol', LEAVE_OUT));
  }
}

export function stepInArray(index: number): string {
  return `[${index}]`;
}

export abstract class Walk extends Writer {
  private readonly ancestors: object[] = [];
  private readonly keyLists: KeyList[] = [];
  private repeats: Repeats | undefined = undefined;
  private conversions = 0;
  conversion = 0;
  lastConverted: object | undefined = undefined;

  /** Writes an object, which is known to be neither in a cycle nor too deep. */
  abstract contents(value: object): void;

  /** If it throws, the walk has no further use. */
  encode(dialect: Dialect, value: unknown): string {
    try {
      this.begin(dialect);
      this.value(value);
      if (this.repeats !== undefined && this.repeats.leftOut > 0) {
        this.repeats.watching = false;
        this.keyLists.length = 0;
        this.begin(dialect);
        this.value(value);
      }
    } catch (error) {
      throw error instanceof Refusal ? error.toError(`${dialect.name} cannot store`) : error;
    }
    return this.finish();
  }

  protected override finish(): string {
    // Setting the length gives up the array's memory, and takes longer.
    if (this.keyLists.length > Limit.RecentKeyLists) this.keyLists.length = 0;
    while (this.keyLists.length > 0) this.keyLists.pop();
    this.repeats = undefined;
    this.conversions = 0;
    this.lastConverted = undefined;
    return super.finish();
  }

  protected value(value: unknown): void {
    if (typeof value === 'string') this.text(value, true);
    else if (typeof value === 'number') this.number(value);
    else if (value === null) this.tag(Tag.Null);
    else if (typeof value === 'object') this.nested(value);
    else if (typeof value === 'boolean') this.tag(value ? Tag.True : Tag.False);
    else if (value === undefined) this.tag(Tag.Undefined);
    else if (typeof value === 'bigint') this.bigint(value);
    else this.functionOrSymbol(value);
  }

  protected functionOrSymbol(value: unknown): void {
    throw new Refusal(`a ${typeof value}`, LEAVE_OUT);
  }

  private bigint(value: bigint): void {
    this.tag(Tag.BigInt);
    this.text(value.toString(16), false);
  }

  protected nested(value: object): void {
    const { ancestors } = this;
    if (ancestors.includes(value)) throw new Refusal('a cycle', 'break it, as by storing an id');
    if (ancestors.push(value) > Limit.Depth)
      throw new Refusal(`objects nested more than ${Limit.Depth} deep`, 'flatten them', RangeError);
    if (this.end < WATCH_FROM || this.repeats?.watching === false) this.contents(value);
    else {
      this.repeats ??= new Repeats(this);
      this.repeats.visit(value);
    }
    ancestors.pop();
  }

  /** Writes an object with these of its keys. */
  protected properties(tag: Tag, object: object, keys: readonly string[]): void {
    const start = this.end;
    writeKeys(this, this.keyLists, tag, keys);
    this.slack += this.end - start - 1;
    const properties = object as Record<string, unknown>;
    let i = 0;
    try {
      // V8 reads properties sooner in a for...in, which serves for as long as it gives these keys.
      for (const key in properties) {
        if (i === keys.length || key !== keys[i]) break;
        this.value(properties[key]);
        i++;
      }
      for (; i < keys.length; i++) this.value(properties[keys[i]]);
    } catch (error) {
      throw within(stepTo(keys[i]), error);
    }
  }

  /** Writes the first `length` items, whatever a getter among them does to the list. */
  protected items(items: readonly unknown[], length: number, step: (i: number) => string): void {
    let i = 0;
    try {
      for (; i < length; i++) this.value(items[i]);
    } catch (error) {
      throw within(step(i), error);
    }
  }

  /** Writes what the user's code has given in the place of an instance. */
  protected converted(instance: object, result: unknown, step: () => string): void {
    const outer = this.conversion;
    this.conversion = ++this.conversions;
    this.items([result], 1, step);
    this.conversion = outer;
    this.lastConverted = instance;
  }

  protected date(value: object): void {
    this.tag(Tag.Date);
    this.number(Date.prototype.getTime.call(value));
  }
}

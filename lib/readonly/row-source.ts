// The iterable or async iterable that a build takes its rows from.
import { ignore } from '../snapshot/temporary-file';
import { checkFunction, isObject, wrongType } from '../util/checks';

type Result = IteratorResult<unknown, unknown>;

export function isAsyncOnly(entries: unknown): boolean {
  return isObject(entries) && Symbol.asyncIterator in entries && !(Symbol.iterator in entries);
}

export class RowSource {
  /** Whether the result of `next` is to be awaited. */
  readonly isAsync: boolean;
  private readonly iterator: Iterator<unknown> | AsyncIterator<unknown>;
  private first: Promise<Result> | undefined;
  /** It has ended or thrown, and so needs no closing. */
  ended = false;

  constructor(private readonly entries: unknown) {
    const iterable: Partial<Iterable<unknown> & AsyncIterable<unknown>> = Object(entries);
    const openAsync = iterable[Symbol.asyncIterator];
    const open = openAsync ?? iterable[Symbol.iterator];
    if (typeof open !== 'function')
      throw wrongType('entries', 'an iterable or an async iterable', entries);
    this.isAsync = open === openAsync;
    this.iterator = Reflect.apply(open, entries, []);
    checkFunction("The iterator's next", this.iterator?.next);
    // At once, since a stream has nobody to hear of its errors until it is asked for a row.
    if (this.isAsync) this.first = new Promise((resolve) => resolve(this.iterator.next()));
    this.first?.catch(ignore);
  }

  next(): Result | Promise<Result> {
    const { first } = this;
    this.first = undefined;
    return first ?? this.iterator.next();
  }

  /** Never rejects, since the error that calls for it matters more. */
  async close(): Promise<void> {
    if (this.ended) return;
    try {
      // A stream's iterator would not return before its next row has come.
      const stream: Partial<NodeJS.ReadStream> = Object(this.entries);
      if (typeof stream.pipe === 'function') stream.destroy?.();
      await this.iterator.return?.();
    } catch {
      // As in a for...of that throws.
    }
  }
}

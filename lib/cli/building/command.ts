// The command `build`: from a text file to a read-only table.
import { statSync } from 'node:fs';
import { inspect } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { CollectionKind } from '../../../types/addon';
import { codecs, traitsOf } from '../../codecs/codecs';
import { titleOf } from '../../codecs/traits';
import { buildFile } from '../../readonly/build';
import type { Codecs } from '../../store/store';
import { isObject, show } from '../../util/checks';
import { aboutFile } from '../io/file-error';
import { escapeControls } from '../io/json';
import { print } from '../io/output';
import { csvRows } from './csv';
import { openInput } from './input';
import { jsonLine, plainLine, rowsOfLines } from './lines';
import { ReadAgain } from './numbers';
import { type Flags, type Request, readRequest } from './request';
import { problemAt, type Row } from './rows';
import { textOf } from './text';

const PROGRESS_EVERY_MS = 200;
const INTERRUPTIONS = ['SIGINT', 'SIGTERM'] as const;

function counted(count: number, what: string): string {
  return `${count.toLocaleString('en-US')} ${what}${count === 1 ? '' : 's'}`;
}

function codecsFor(request: Request, first: Row | undefined): Codecs {
  const { keys, value, isSet, forcesCodecs } = request;
  // Known with no row too, so that the code that opens a table also opens an empty one.
  const isWholeRow = keys.length > 0 && value === undefined;
  const keyCodec = forcesCodecs || keys.length > 1 || isObject(first?.key) ? codecs.key : undefined;
  if (isSet || !(forcesCodecs || isWholeRow || isObject(first?.value))) return { keyCodec };
  return { keyCodec, valueCodec: traitsOf(codecs.object).standIn };
}

function codeThatOpens(output: string, isSet: boolean, chosen: Codecs): string {
  const options = Object.entries(chosen).flatMap(([option, codec]) =>
    codec === undefined ? [] : `${option}: ${titleOf(traitsOf(codec))}`,
  );
  const args = [
    inspect(output, { breakLength: Number.POSITIVE_INFINITY }),
    ...(options.length === 0 ? [] : [`{ ${options.join(', ')} }`]),
  ];
  return `const table = ReadonlyCuckoo${isSet ? 'Set' : 'Map'}.open(${args.join(', ')});`;
}

/** One run of the command. */
class Build {
  private rows = 0;
  private line = 0;
  private isWriting = false;
  private readonly notes: string[] = [];

  constructor(
    private readonly input: string,
    private readonly request: Request,
    private readonly signal: AbortSignal,
  ) {}

  progress(): string {
    return `${this.isWriting ? 'Writing' : 'Reading'} ${counted(this.rows, 'row')}`;
  }

  private aboutInput(error: unknown): Error {
    return aboutFile(this.input === '-' ? 'The standard input' : this.input, error);
  }

  private async *batches(): AsyncGenerator<Row[], void> {
    const { request, notes } = this;
    try {
      const texts = textOf(await openInput(this.input, this.signal), request.encoding);
      if (request.format === 'csv') yield* csvRows(texts, request, notes);
      else
        yield* rowsOfLines(
          texts,
          request.format === 'jsonl' ? jsonLine(request) : plainLine,
          request,
        );
    } catch (error) {
      const canReadAgain =
        error instanceof ReadAgain && this.input !== '-' && statSync(this.input).isFile();
      throw canReadAgain ? error : this.aboutInput(error);
    }
  }

  private checkHasCodec(role: 'key' | 'value', item: unknown, codec: object | undefined): void {
    if (codec !== undefined || !isObject(item)) return;
    const what = `the ${role} is ${show(item)}, and that of the first row was not; give --objects`;
    throw this.aboutInput(problemAt(this.line, what));
  }

  private entryOf({ key, value, line }: Row, chosen: Codecs): unknown {
    this.rows++;
    this.line = line;
    this.checkHasCodec('key', key, chosen.keyCodec);
    this.checkHasCodec('value', value, chosen.valueCodec);
    return this.request.isSet ? key : [key, value];
  }

  /** An async iterable that gives a promise only between batches. */
  private entries(first: Row[], batches: AsyncGenerator<Row[], void>, chosen: Codecs): object {
    let rows = first;
    let at = 0;
    const next = (): IteratorResult<unknown> | Promise<IteratorResult<unknown>> => {
      if (at < rows.length) return { done: false, value: this.entryOf(rows[at++], chosen) };
      return batches.next().then((batch) => {
        this.isWriting = batch.done === true;
        if (batch.done) return batch;
        [rows, at] = [batch.value, 0];
        return next();
      });
    };
    return { [Symbol.asyncIterator]: () => ({ next }) };
  }

  /** Gives the lines to print. */
  async run(output: string): Promise<string[]> {
    const { isSet } = this.request;
    const batches = this.batches();
    let first = await batches.next();
    while (first.value?.length === 0) first = await batches.next();
    const chosen = codecsFor(this.request, first.value?.[0]);
    const entries = this.entries(first.value ?? [], batches, chosen);
    const kind = isSet ? CollectionKind.ReadonlySet : CollectionKind.ReadonlyMap;
    const size = await buildFile(kind, output, entries, { ...chosen, signal: this.signal }).catch(
      (error: Error) => {
        // Only a row that a codec refuses has a cause.
        if (!(error.cause instanceof Error)) throw error;
        throw this.aboutInput(problemAt(this.line, error.cause.message));
      },
    );
    const figures = [
      counted(this.rows, 'row'),
      counted(this.rows - size, 'repeated key'),
      counted(statSync(output).size, 'byte'),
    ];
    return [...this.notes, figures.join(', '), codeThatOpens(output, isSet, chosen)];
  }
}

/** Shows a line on a terminal, until the returned function is called. */
function showProgress(describe: () => string): () => void {
  if (!process.stderr.isTTY) return () => undefined;
  const rewrite = (text: string): boolean => process.stderr.write(`\r${text}\x1b[K`);
  rewrite(describe());
  const timer = setInterval(() => rewrite(describe()), PROGRESS_EVERY_MS);
  return () => {
    clearInterval(timer);
    rewrite('');
  };
}

/**
 * A batch's rows are all alive at once, from which V8 may conclude that every row will live long. It
 * then allocates them as old, and a build takes up to 1.6 times as long.
 */
function keepRowsYoung(): void {
  if (!('Bun' in globalThis)) setFlagsFromString('--no-allocation-site-pretenuring');
}

export async function build(input: string, output: string, flags: Flags): Promise<void> {
  keepRowsYoung();
  const stopping = new AbortController();
  const request = readRequest(input, output, flags);
  let run = new Build(input, request, stopping.signal);
  const again = (error: unknown): Promise<string[]> => {
    if (!(error instanceof ReadAgain)) throw error;
    run = new Build(input, request, stopping.signal);
    return run.run(output);
  };
  const stopShowing = showProgress(() => run.progress());
  // By default a signal would end the process at once, and leave the temporary files.
  let interruption: NodeJS.Signals | undefined;
  const interrupt = (signal: NodeJS.Signals): void => {
    interruption = signal;
    stopping.abort();
  };
  for (const signal of INTERRUPTIONS) process.once(signal, interrupt);
  const lines = await run
    .run(output)
    .catch(again)
    .finally(() => {
      stopShowing();
      // Closes the input, which may be a pipe that is still open.
      stopping.abort();
      for (const signal of INTERRUPTIONS) process.off(signal, interrupt);
      if (interruption !== undefined) process.kill(process.pid, interruption);
    });
  await print(lines.map(escapeControls));
}

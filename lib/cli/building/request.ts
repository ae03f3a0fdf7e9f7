// What the user has asked of the command `build`, checked before anything is read.
import { statSync } from 'node:fs';
import { show } from '../../util/checks';
import type { CsvOptions } from './csv';
import { checkEncoding } from './text';

export interface Flags {
  readonly format?: string | undefined;
  readonly key?: string[] | undefined;
  readonly value?: string | undefined;
  readonly set?: boolean | undefined;
  readonly number?: string[] | undefined;
  readonly objects?: boolean | undefined;
  readonly 'no-header'?: boolean | undefined;
  readonly delimiter?: string | undefined;
  readonly encoding?: string | undefined;
}

/** The flags that only some formats take. */
const FLAGS_OF = {
  csv: ['key', 'value', 'number', 'no-header', 'delimiter'],
  jsonl: ['key', 'value'],
  lines: [],
} satisfies Record<string, (keyof Flags)[]>;

type Format = keyof typeof FLAGS_OF;

export interface Request extends CsvOptions {
  readonly format: Format;
  readonly encoding: string | undefined;
  readonly forcesCodecs: boolean;
}

function formatOf(input: string, { format, key }: Flags): Format {
  if (format !== undefined) {
    if (Object.hasOwn(FLAGS_OF, format)) return format as Format;
    throw new Error(`--format must be csv, jsonl or lines; got ${show(format)}`);
  }
  const ending = /\.(\w+)$/.exec(input.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  if (['csv', 'tsv', 'tab', 'psv'].includes(ending)) return 'csv';
  if (['jsonl', 'ndjson', 'json'].includes(ending)) return 'jsonl';
  // Spreadsheets give that ending to cells between tabs.
  if (['txt', 'lines', 'list', 'lst'].includes(ending)) return key === undefined ? 'lines' : 'csv';
  throw new Error(
    `The name ${show(input)} does not tell the format; give --format csv, jsonl or lines`,
  );
}

function checkDelimiter(given: string): string {
  const delimiter = ['\\t', 'tab'].includes(given) ? '\t' : given;
  if (/^[^"\r\n\ufeff]+$/.test(delimiter)) return delimiter;
  throw new Error(`--delimiter must be a separator such as ";" or tab; got ${show(given)}`);
}

function checkOutput(input: string, output: string): void {
  if (output === '-') throw new Error('OUTPUT must be a file');
  if (input === '-') return;
  const [from, to] = [input, output].map((path) =>
    statSync(path, { bigint: true, throwIfNoEntry: false }),
  );
  if (from !== undefined && from.dev === to?.dev && from.ino === to.ino)
    throw new Error(`OUTPUT would replace INPUT, ${input}`);
}

export function readRequest(input: string, output: string, flags: Flags): Request {
  checkOutput(input, output);
  const format = formatOf(input, flags);
  const allowed: string[] = FLAGS_OF[format];
  const unfit = FLAGS_OF.csv.find((flag) => flags[flag] !== undefined && !allowed.includes(flag));
  if (unfit !== undefined) throw new Error(`--${unfit} does not go with the format ${format}`);
  const { key: keys = [], value, set = false, delimiter, encoding } = flags;
  if (value !== undefined && set) throw new Error('--value does not go with --set');
  if (value !== undefined && keys.length === 0) throw new Error('--value needs --key');
  if (format === 'csv' && [...keys, value, ...(flags.number ?? [])].includes(''))
    throw new Error('The name of a column cannot be empty');
  return {
    format,
    keys,
    value,
    isSet: set || format === 'lines',
    numbers: flags.number ?? [],
    hasHeader: !flags['no-header'],
    delimiter: delimiter === undefined ? undefined : checkDelimiter(delimiter),
    encoding: encoding === undefined ? undefined : checkEncoding(encoding),
    forcesCodecs: flags.objects ?? false,
  };
}

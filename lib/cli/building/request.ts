// What the user has asked of the command `build`, checked before anything is read.
import { statSync } from 'node:fs';
import { show } from '../../util/checks';
import type { CsvOptions } from './csv';

export interface Flags
  extends Partial<
      Record<'format' | 'value' | 'delimiter' | 'encoding' | 'comment' | 'decimal', string>
    >,
    Partial<Record<'key' | 'number' | 'null', string[]>>,
    Partial<Record<'set' | 'objects' | 'no-header' | 'quotes' | 'no-quotes', boolean>> {}

/** The flags that only some formats take. */
const FLAGS_OF = {
  csv: [
    'key',
    'value',
    'number',
    'no-header',
    'delimiter',
    'quotes',
    'no-quotes',
    'decimal',
    'null',
  ],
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

/** Those that the file may have, the likeliest first. */
function delimitersOf(input: string, { delimiter: given, comment }: Flags): string[] {
  if (given === undefined) {
    const all = /\.(tsv|tab)(\.gz)?$/i.test(input) ? '\t,;|' : ',;\t|';
    return [...all].filter((each) => each !== comment);
  }
  const delimiter = ['\\t', 'tab'].includes(given) ? '\t' : given;
  if (/^[^"\r\n\ufeff]+$/.test(delimiter) && delimiter !== comment) return [delimiter];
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
  const {
    key: keys = [],
    value,
    set = false,
    number: numbers = [],
    comment,
    decimal,
    encoding,
  } = flags;
  if (flags.quotes && flags['no-quotes']) throw new Error('--quotes does not go with --no-quotes');
  if ((decimal ?? flags.null) !== undefined && numbers.length === 0)
    throw new Error('--decimal and --null need --number');
  if (decimal !== undefined && decimal !== '.' && decimal !== ',')
    throw new Error(`--decimal must be . or ,; got ${show(decimal)}`);
  if (/^"|[\r\n\ufeff]/.test(comment ?? ''))
    throw new Error('--comment cannot start with a quote, or have a line break');
  if (value !== undefined && set) throw new Error('--value does not go with --set');
  if (value !== undefined && keys.length === 0) throw new Error('--value needs --key');
  const wanted =
    keys.length === 0 ? [] : [...keys, ...(value === undefined ? [] : [value]), ...numbers];
  if (format === 'csv' && wanted.includes(''))
    throw new Error('The name of a column cannot be empty');
  return {
    format,
    keys,
    value,
    isSet: set || format === 'lines',
    numbers,
    wanted,
    decimal,
    nulls: flags.null?.map((text) => text.trim()) ?? [],
    withCommas: new Set(),
    hasHeader: !flags['no-header'],
    delimiters: delimitersOf(input, flags),
    quotes: flags['no-quotes'] ? false : flags.quotes,
    comment,
    encoding,
    forcesCodecs: flags.objects ?? false,
  };
}

#!/usr/bin/env node
// The command `cuckoo-collections`: its arguments, its errors and its exit status.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../native/load';
import { escapeControls } from './io/json';
import { ignoreClosedPipes, print } from './io/output';

const HELP = `Usage: cuckoo-collections COMMAND

  list [DIRECTORY]       The shared caches there, with their paths and sizes in bytes
  info FILE [--json]     Checks the file, and prints its kind, format, codecs and figures
  get FILE KEY [--json]  The key's value as JSON. KEY is a string, or with --json is JSON
  dump FILE              A line of JSON for each entry: [key, value], or the key for a set
  build INPUT OUTPUT     Makes a read-only table of CSV, JSON Lines or plain lines
  --help, --version

FILE is a snapshot, a read-only table or a shared cache's file. Put -- before a KEY that
starts with a dash. What JSON lacks is printed as {"$bigint":"1"}, {"$bytes":"00ff"},
{"$date":"..."} and so on.

INPUT may be - for the standard input, and may be gzipped. The options of build:

  --key COLUMN     A map from that column to the whole row. Several make an array
  --value COLUMN   A map to that column alone
  --set            A set of the keys
  --number COLUMN  Makes a column of CSV numbers. The others stay text
  --decimal MARK   Says whether . or , is the decimal mark in those columns
  --null TEXT      A cell of those columns that stands for null, such as NA
  --comment PREFIX Leaves out the lines that start with it
  --no-quotes      Takes " as ordinary text. --quotes says that it encloses cells
  --no-header      The columns of CSV are named 1, 2 and so on
  --objects        Gives keys and values codecs, even if the first row needs none
  --encoding NAME  That of a file with no byte-order mark, if it is not UTF-8
  --format csv|jsonl|lines, --delimiter TEXT
                   Override what is found. JSON Lines without --key are what dump prints

The exit status is 1 if get finds no such key, and 2 for an error.`;

const ABSENT = 1;
const FAILED = 2;

/** The arguments of each command, as the help shows them. */
const USAGE = new Map([
  ['list', { words: '[DIRECTORY]', counts: [0, 1] }],
  ['info', { words: 'FILE [--json]', counts: [1] }],
  ['get', { words: 'FILE KEY [--json]', counts: [2] }],
  ['dump', { words: 'FILE', counts: [1] }],
  [
    'build',
    {
      words:
        'INPUT OUTPUT [--key COLUMN] [--value COLUMN] [--set] [--number COLUMN] [--no-header] ' +
        '[--objects] [--format FORMAT] [--delimiter TEXT] [--encoding NAME] ' +
        '[--quotes] [--no-quotes] [--comment PREFIX] [--decimal MARK] [--null TEXT]',
      counts: [2],
    },
  ],
]);

function version(): string {
  return JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).version;
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
      json: { type: 'boolean' },
      key: { type: 'string', multiple: true },
      value: { type: 'string' },
      set: { type: 'boolean' },
      number: { type: 'string', multiple: true },
      'no-header': { type: 'boolean' },
      objects: { type: 'boolean' },
      format: { type: 'string' },
      delimiter: { type: 'string' },
      encoding: { type: 'string' },
      quotes: { type: 'boolean' },
      'no-quotes': { type: 'boolean' },
      comment: { type: 'string' },
      decimal: { type: 'string' },
      null: { type: 'string', multiple: true },
    },
  });
  if (values.help) return print([HELP]);
  if (values.version) return print([version()]);

  const [name, ...args] = positionals;
  const usage = USAGE.get(name);
  if (usage === undefined) {
    const problem = name === undefined ? 'No command was given' : `There is no command ${name}`;
    throw new Error(`${problem}; the commands are ${[...USAGE.keys()].join(', ')}. See --help`);
  }
  const takesFlags = Object.keys(values).every((flag) => usage.words.includes(`--${flag}`));
  if (!usage.counts.includes(args.length) || !takesFlags)
    throw new Error(`The usage is: cuckoo-collections ${name} ${usage.words}`);

  // Only now, so that a binary that cannot be loaded is an error like any other.
  if (name === 'build') {
    // By itself, since no other command needs the parser of CSV.
    const { build }: typeof import('./building/command') = require('./building/command');
    return build(args[0], args[1], values);
  }
  const { json = false } = values;
  const commands: typeof import('./commands') = require('./commands');
  if (name === 'list') return commands.list(args[0]);
  if (name === 'info') return commands.info(args[0], json);
  if (name === 'dump') return commands.dump(args[0]);
  if (!(await commands.get(args[0], args[1], json))) process.exitCode = ABSENT;
}

ignoreClosedPipes();
main().catch((error: Error) => {
  // A message can quote a path or a part of the file.
  console.error(`cuckoo-collections: ${escapeControls(error.message.replaceAll('\n', ' '))}`);
  process.exitCode = FAILED;
});

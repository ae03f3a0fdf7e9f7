#!/usr/bin/env node
// The command `cuckoo-collections`: its arguments, its errors and its exit status.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../native/load';
import { escapeControls } from './json';
import { ignoreClosedPipes, print } from './output';

const HELP = `Usage: cuckoo-collections COMMAND

  list [DIRECTORY]       The shared caches there, with their paths and sizes in bytes
  info FILE [--json]     Checks the file, and prints its kind, format, codecs and figures
  get FILE KEY [--json]  The key's value as JSON. KEY is a string, or with --json is JSON
  dump FILE              A line of JSON for each entry: [key, value], or the key for a set
  --help, --version

FILE is a snapshot, a read-only table or a shared cache's file. Put -- before a KEY that
starts with a dash. What JSON lacks is printed as {"$bigint":"1"}, {"$bytes":"00ff"},
{"$date":"..."} and so on.

The exit status is 1 if get finds no such key, and 2 for an error.`;

const ABSENT = 1;
const FAILED = 2;

/** The arguments of each command, as the help shows them. */
const USAGE = new Map([
  ['list', { words: '[DIRECTORY]', counts: [0, 1] }],
  ['info', { words: 'FILE [--json]', counts: [1] }],
  ['get', { words: 'FILE KEY [--json]', counts: [2] }],
  ['dump', { words: 'FILE', counts: [1] }],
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
      json: { type: 'boolean', default: false },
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
  if (!usage.counts.includes(args.length) || (values.json && !usage.words.includes('--json')))
    throw new Error(`The usage is: cuckoo-collections ${name} ${usage.words}`);

  // Only now, so that a binary that cannot be loaded is an error like any other.
  const commands: typeof import('./commands') = require('./commands');
  if (name === 'list') return commands.list(args[0]);
  if (name === 'info') return commands.info(args[0], values.json);
  if (name === 'dump') return commands.dump(args[0]);
  if (!(await commands.get(args[0], args[1], values.json))) process.exitCode = ABSENT;
}

ignoreClosedPipes();
main().catch((error: Error) => {
  // A message can quote a path or a part of the file.
  console.error(`cuckoo-collections: ${escapeControls(error.message.replaceAll('\n', ' '))}`);
  process.exitCode = FAILED;
});

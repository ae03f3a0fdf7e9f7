// The objects that codecs.object is measured on.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { output } from '../../scripts/shell.mjs';
import { PEERS, requirePeer } from './contenders.mjs';
import { KEY_OF_20, randomSource } from './keys.mjs';

type Row = Record<string, unknown>;
/** `data` is the folder of public data. */
type Records = (data: string) => object[];

const CHINOOK = 'chinook.json.xz';
const MADE_UP_COUNT = 20_000;

export function lacksRecords(data = ''): string | undefined {
  const installed = existsSync(join(PEERS, 'node_modules', 'world-countries'));
  if (installed && existsSync(join(data, CHINOOK))) return undefined;
  return `npm run bench:peers, and the folder of ${CHINOOK} in --data`;
}

function table(data: string, name: string): Row[] {
  return JSON.parse(output('xz', ['-dc', join(data, CHINOOK)], { maxBuffer: 2 ** 26 }))[name];
}

/** Each row of the first table, with the rows of the second that refer to it. */
function joined(data: string, parent: string, child: string): Row[] {
  const children = table(data, child);
  const id = `${parent}Id`;
  return table(data, parent).map((row) => ({
    ...row,
    [`${child}s`]: children.filter((each) => each[id] === row[id]),
  }));
}

const emoji =
  (locale: string): Records =>
  () =>
    requirePeer(`emojibase-data/${locale}/data.json`) as object[];

export const REAL: Record<string, Records> = {
  tracks: (data) => table(data, 'Track'),
  invoices: (data) => table(data, 'Invoice'),
  'invoices with lines': (data) => joined(data, 'Invoice', 'InvoiceLine'),
  'albums with tracks': (data) => joined(data, 'Album', 'Track'),
  countries: () => requirePeer('world-countries') as object[],
  'emoji in English': emoji('en'),
  'emoji in Japanese': emoji('ja'),
};

/** The sets in which each record has a few fields beyond Latin-1. */
export const PARTLY_WIDE = ['countries', 'emoji in English'];

function madeUp(keysOf: (index: number, random: (bound: number) => number) => string[]): Records {
  return () => {
    const random = randomSource(1);
    return Array.from({ length: MADE_UP_COUNT }, (_, index) =>
      Object.fromEntries(
        keysOf(index, random).map((key, i) => [key, i % 2 ? random(1e6) : `text ${i}`]),
      ),
    );
  };
}

const listOf = (length: number, make: (i: number) => string): string[] =>
  Array.from({ length }, (_, i) => make(i));

/** Objects whose lists of keys seldom or never recur. */
export const IRREGULAR: Record<string, Records> = {
  'keys that are names': madeUp((_, random) => listOf(12, () => KEY_OF_20(random(1e9)))),
  'keys that are ids': madeUp((_, random) => listOf(20, () => String(random(1e6)))),
  'keys that are small ids': madeUp((_, random) => listOf(20, () => String(random(5000)))),
  // Each has a different choice of twelve optional fields.
  '4,000 shapes': madeUp((index) => [
    ...listOf(6, (i) => `required${i}`),
    ...listOf(12, (i) => `optional${i}`).filter((_, i) => (index % 4000) & (1 << i)),
  ]),
};

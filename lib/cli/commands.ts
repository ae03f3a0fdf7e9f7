// What each command prints.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CollectionKind } from '../../types/addon';
import { defaultDirectory } from '../shared/location';
import { type Contents, openContents } from './contents';
import { type Header, readHeader } from './header';
import { aboutFile } from './io/file-error';
import { escapeControls, fromJson } from './io/json';
import { print } from './io/output';
import { lookUp, printStored } from './stored';

const CLASSES = {
  [CollectionKind.Map]: 'CuckooMap',
  [CollectionKind.Set]: 'CuckooSet',
  [CollectionKind.Cache]: 'CuckooCache',
  [CollectionKind.Table]: 'CuckooTable',
  [CollectionKind.ReadonlyMap]: 'ReadonlyCuckooMap',
  [CollectionKind.ReadonlySet]: 'ReadonlyCuckooSet',
  shared: 'SharedCuckooCache',
};
// The name of a cache's file while it is being rebuilt at other sizes.
const REPLACEMENT = /^\.resizing-\d+$/;

function isSet({ kind }: Header): boolean {
  return kind === CollectionKind.Set || kind === CollectionKind.ReadonlySet;
}

/** Makes sure that any error names the file. */
async function withFile<T>(
  path: string,
  use: (contents: Contents, header: Header) => Promise<T>,
): Promise<T> {
  try {
    const header = readHeader(path);
    return await use(await openContents(path, header), header);
  } catch (error) {
    throw aboutFile(path, error);
  }
}

/** The file's line in the list: none, unless it is a shared cache that can be read. */
function describeCache(path: string): string[] {
  try {
    if (readHeader(path).kind !== 'shared') return [];
    return [`${escapeControls(path)}\t${statSync(path).size}`];
  } catch {
    return [];
  }
}

export async function list(given: string | undefined): Promise<void> {
  const directory = resolve(given ?? defaultDirectory());
  // The default folder is made along with the first cache.
  if (given === undefined && !existsSync(directory)) return;
  const names = readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isFile() && !REPLACEMENT.test(entry.name))
    .map((entry) => entry.name);
  await print(names.sort().flatMap((name) => describeCache(join(directory, name))));
}

export function info(path: string, asJson: boolean): Promise<void> {
  return withFile(path, (contents, header) => {
    contents.check?.();
    const facts = {
      kind: CLASSES[header.kind],
      format: header.format,
      keyCodec: header.keyCodec.name,
      valueCodec: header.valueCodec.name,
      ...contents.stats(),
    };
    if (asJson) return print([JSON.stringify(facts)]);
    return print(Object.entries(facts).map(([name, value]) => `${name}: ${value}`));
  });
}

function parseKey(text: string): unknown {
  try {
    return fromJson(JSON.parse(text));
  } catch (error) {
    throw new Error(`With --json, KEY must be JSON: ${(error as Error).message}`);
  }
}

/** False if the key is absent. A set's value is its key. */
export function get(path: string, text: string, isJson: boolean): Promise<boolean> {
  const key = isJson ? parseKey(text) : text;
  return withFile(path, async (contents, header) => {
    const entry = lookUp(contents, header.keyCodec, key);
    if (entry === undefined) return false;
    await print([
      isSet(header)
        ? printStored(entry[0], header.keyCodec)
        : printStored(entry[1], header.valueCodec),
    ]);
    return true;
  });
}

function* linesOf(contents: Contents, header: Header): Generator<string, void> {
  for (const [key, value] of contents.entries()) {
    const json = printStored(key, header.keyCodec);
    yield isSet(header) ? json : `[${json},${printStored(value, header.valueCodec)}]`;
  }
}

export function dump(path: string): Promise<void> {
  return withFile(path, (contents, header) => print(linesOf(contents, header)));
}

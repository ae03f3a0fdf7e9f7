// What a file's first bytes say it is, so that it can be opened as that. The opening checks them.
import { Buffer } from 'node:buffer';
import { CollectionKind } from '../../types/addon';
import { traitsOfNumber } from '../codecs/codecs';
import { NO_CODEC, type Traits } from '../codecs/traits';
import { isReadonly } from '../readonly/store';
import { guessContents, START_SIZE } from '../snapshot/diagnosis';
import { readStart } from '../snapshot/files';

/** The three formats in docs/internals/ specify these numbers. */
const SHARED_MAGIC = '\x89CUCKSH\n';
const SNAPSHOT_MAGIC = '\x89CUCKOO\n';
const FORMAT_AT = 8;
const KIND_AT = 12;
const CODECS_AT = { shared: 12, snapshot: 49, readonly: 78 };

export interface Header {
  readonly kind: CollectionKind | 'shared';
  readonly format: number;
  readonly keyCodec: Traits;
  readonly valueCodec: Traits;
}

/** `undefined` for a file of another program. */
function kindOf(bytes: Buffer): Header['kind'] | undefined {
  const magic = bytes.toString('latin1', 0, SHARED_MAGIC.length);
  if (magic === SHARED_MAGIC) return 'shared';
  if (magic !== SNAPSHOT_MAGIC) return undefined;
  const kind = bytes[KIND_AT];
  // Reading any other as a map gives the right error: that it is damaged, or of a newer format.
  return kind >= CollectionKind.Map && kind <= CollectionKind.ReadonlySet
    ? kind
    : CollectionKind.Map;
}

export function readHeader(path: string): Header {
  const start = readStart(path, START_SIZE);
  const bytes = Buffer.concat([start], START_SIZE);
  const kind = kindOf(bytes);
  if (kind === undefined)
    throw new Error(
      `It is not a snapshot, a read-only table or a shared cache${guessContents(start)}`,
    );
  const at = CODECS_AT[kind === 'shared' ? kind : isReadonly(kind) ? 'readonly' : 'snapshot'];
  const codecAt = (offset: number): Traits =>
    kind === CollectionKind.Table ? NO_CODEC : traitsOfNumber(bytes[offset]);
  return {
    kind,
    format: bytes.readUInt32LE(FORMAT_AT),
    keyCodec: codecAt(at),
    valueCodec: codecAt(at + 1),
  };
}

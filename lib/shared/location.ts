// Where a shared cache's file is. The addon checks that the place is private.
import { Buffer } from 'node:buffer';
import { tmpdir, userInfo } from 'node:os';
import { join, resolve, toNamespacedPath } from 'node:path';
import { addon } from '../native/channel';
import { wrongType } from '../util/checks';

/** Names a shared cache. */
export interface SharedCacheLocation {
  /** A plain file name. Whoever opens the same one in the same directory gets the same cache. */
  name: string;
  /**
   * A folder that only this user can write, or one that does not exist yet. Default: the user's own
   * folder in `/dev/shm`, or where that is absent or read-only in the system's temporary folder.
   */
  directory?: string | undefined;
}

export interface Place {
  readonly name: string;
  /** Absolute. */
  readonly directory: string;
}

const MEMORY = '/dev/shm';
const LONGEST_NAME = 255;
// What any of the systems forbids or reads specially, so that a name means the same on all.
const SPECIAL = /[\p{Cc}\p{Cs}/\\<>:"|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|^$/iu;

function checkName(name: unknown): string {
  if (typeof name === 'string' && !SPECIAL.test(name) && Buffer.byteLength(name) <= LONGEST_NAME)
    return name;
  throw wrongType('name', "a plain file name, such as 'sessions'", name);
}

// Deno lets JavaScript look at nothing in /dev without every permission, so the addon looks.
export function defaultDirectory(): string {
  const folder = `cuckoo-collections-${addon.userId() ?? userInfo().username}`;
  const inMemory =
    process.platform === 'linux' &&
    [MEMORY, join(MEMORY, folder)].some((path) => addon.mayWriteIn(toNamespacedPath(path)));
  return join(inMemory ? MEMORY : tmpdir(), folder);
}

export function readPlace({ name, directory }: Partial<SharedCacheLocation>): Place {
  if (directory !== undefined && (typeof directory !== 'string' || /^$|\0/.test(directory)))
    throw wrongType('directory', 'the path of a folder', directory);
  return { name: checkName(name), directory: resolve(directory ?? defaultDirectory()) };
}

import { join } from 'node:path';
import type { Addon } from '../../types/addon';

function isOurs(loaded: unknown): loaded is Addon {
  const build = (loaded as Partial<Addon> | null)?.build;
  return typeof build === 'string' && build.startsWith('cuckoo-sources:');
}

function loadFailure(cause: unknown): Error {
  const reason = cause instanceof Error ? cause.message.trim().split('\n')[0] : String(cause);
  return new Error(
    [
      `cuckoo-collections has no working binary for ${process.platform}-${process.arch} in ${root}.`,
      'If the package was bundled, leave it out of the bundle (esbuild: --external:cuckoo-collections).',
      'On musl Linux other than Alpine, set LIBC=musl.',
      'Otherwise build it from source, with CMake and a C++17 compiler:',
      '  npm install --no-save cmake-js@8 node-addon-api@8',
      '  npx cmake-js build --directory node_modules/cuckoo-collections',
      `The loader said: ${reason}`,
    ].join('\n'),
    { cause },
  );
}

/** An ES module bundle has no __dirname, and should get the same advice as any other. */
export const root: string =
  typeof __dirname === 'string' ? join(__dirname, '..', '..') : 'a bundle';

/** Loads a local build if there is one, and otherwise the prebuild for this platform. */
export function loadAddon(): Addon {
  try {
    const loaded = (require('node-gyp-build') as (directory: string) => unknown)(root);
    if (isOurs(loaded)) return loaded;
    throw new Error("it found another package's addon");
  } catch (cause) {
    throw loadFailure(cause);
  }
}

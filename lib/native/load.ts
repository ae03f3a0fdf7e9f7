import { join } from 'node:path';
import type { Addon } from '../../types/addon';

function isOurs(loaded: unknown): loaded is Addon {
  const build = (loaded as Partial<Addon> | null)?.build;
  return typeof build === 'string' && build.startsWith('cuckoo-sources:');
}

// node-gyp-build looks for this file, to choose between glibc and musl.
const ALPINE_MARK = '/etc/alpine-release';

/** The flags that are missing for the addon to load, if Node's permission model is on. */
function missingFlags(cause: unknown): string[] {
  const { permission } = process as { permission?: { has(scope: string, path: string): boolean } };
  if (permission === undefined) return [];
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  const forbidsAddons =
    (cause as { code?: string } | null)?.code === 'ERR_DLOPEN_DISABLED' ||
    !flags.includes('--allow-addons');
  const canRead = (path: string): boolean => permission.has('fs.read', path);
  const folder = join(root, '..');
  const missing = forbidsAddons ? ['--allow-addons'] : [];
  if (!canRead(join(root, 'prebuilds')) || !canRead(join(folder, 'node-gyp-build')))
    missing.push(`--allow-fs-read=${folder}`);
  if (process.platform === 'linux' && !process.env.LIBC && !canRead(ALPINE_MARK))
    missing.push(`--allow-fs-read=${ALPINE_MARK}`);
  return missing;
}

function loadFailure(cause: unknown): Error {
  const reason = cause instanceof Error ? cause.message.trim().split('\n')[0] : String(cause);
  const flags = missingFlags(cause);
  if (flags.length > 0) {
    return new Error(
      `Under Node's permission model, cuckoo-collections needs ${flags.join(' ')}\nThe loader said: ${reason}`,
      { cause },
    );
  }
  return new Error(
    [
      `cuckoo-collections has no working binary for ${process.platform}-${process.arch} in ${root}.`,
      'If the package was bundled, leave it out of the bundle (esbuild: --external:cuckoo-collections;',
      "Next.js: serverExternalPackages: ['cuckoo-collections']).",
      "For a single executable, copy the package's prebuilds folder beside it.",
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

/**
 * node-gyp-build takes every Linux but Alpine for glibc, and musl refuses that binary. Trying the
 * other then costs nothing elsewhere, unlike finding out which library the process has.
 */
function loadForMusl(refusal: unknown): Addon | undefined {
  const { code } = Object(refusal) as { code?: string };
  if (process.platform !== 'linux' || code !== 'ERR_DLOPEN_FAILED') return undefined;
  const loaded = { exports: {} };
  try {
    process.dlopen(loaded, join(root, 'prebuilds', `linux-${process.arch}`, 'cuckoo.musl.node'));
  } catch {
    return undefined;
  }
  return isOurs(loaded.exports) ? loaded.exports : undefined;
}

/** Loads a local build if there is one, and otherwise the prebuild for this platform. */
export function loadAddon(): Addon {
  try {
    // @vercel/nft and ncc find the binaries only by these very words.
    // biome-ignore lint/style/useNodejsImportProtocol: see above
    const loaded: unknown = require('node-gyp-build')(require('path').join(__dirname, '..', '..'));
    if (isOurs(loaded)) return loaded;
    throw new Error("it found another package's addon");
  } catch (cause) {
    const forMusl = loadForMusl(cause);
    if (forMusl === undefined) throw loadFailure(cause);
    return forMusl;
  }
}

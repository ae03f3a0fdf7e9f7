// The prebuilt binaries: which there are, and whether each is of today's sources.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './shell.mjs';

export interface Target {
  platform: 'linux' | 'darwin' | 'win32';
  arch: 'x64' | 'arm64';
  libc?: 'glibc' | 'musl';
  /** Zig's name for it. Zig compiles for the architecture's baseline when given one. */
  triple: string;
}

export const TARGETS: Target[] = (['x64', 'arm64'] as const).flatMap((arch): Target[] => {
  const cpu = arch === 'x64' ? 'x86_64' : 'aarch64';
  return [
    { platform: 'linux', arch, libc: 'glibc', triple: `${cpu}-linux-gnu.2.17` },
    { platform: 'linux', arch, libc: 'musl', triple: `${cpu}-linux-musl` },
    { platform: 'darwin', arch, triple: `${cpu}-macos.11.0` },
    { platform: 'win32', arch, triple: `${cpu}-windows-gnu` },
  ];
});

export function binaryOf({ platform, arch, libc }: Target): string {
  return join(
    root,
    'prebuilds',
    `${platform}-${arch}`,
    libc === undefined ? 'cuckoo.node' : `cuckoo.${libc}.node`,
  );
}

export function sourceHash(): string {
  const files = ['cmake', 'native/binding', 'native/core'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.(h|cpp|cmake|map)$/.test(name))
      .map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
  );
  const hash = createHash('sha256');
  for (const file of ['CMakeLists.txt', ...files.sort()])
    hash.update(`${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex').slice(0, 32);
}

export function staleTargets(): Target[] {
  const mark = `cuckoo-sources:${sourceHash()}`;
  return TARGETS.filter(
    (target) => !existsSync(binaryOf(target)) || !readFileSync(binaryOf(target)).includes(mark),
  );
}

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeBinary, unpack } from '../../out/scripts/runtimes.mjs';
import { output } from '../../out/scripts/shell.mjs';
import { isLinuxX64, unsanitizedEnv } from '../support/child';

const OTHERS = [
  ...[22, 24, 26].map((major) => [`Node ${major}`, () => [nodeBinary(major)]]),
  ['Bun', () => [join(unpack('@oven/bun-linux-x64@1'), 'bin', 'bun')]],
  ['Deno', () => [join(unpack('@deno/linux-x64-glibc@2'), 'deno'), 'run', '--allow-all']],
];

test.each([['this Node', () => [process.execPath]], ...(isLinuxX64 ? OTHERS : [])])(
  'the fast paths of %s see our entries, and not the inherited table',
  (_, commandOf) => {
    const [file, ...args] = commandOf();
    const script = 'test/support/engine-paths.cjs';
    expect(output(file, [...args, script], { env: unsanitizedEnv })).toBe('ok');
  },
);

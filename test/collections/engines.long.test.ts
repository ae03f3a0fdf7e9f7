import { expect, test } from 'vitest';
import { nodeBinary } from '../../out/scripts/runtimes.mjs';
import { output } from '../../out/scripts/shell.mjs';
import { isLinuxX64, unsanitizedEnv } from '../support/child';
import { bun, deno } from '../support/runtimes';

const OTHERS = [
  ...[22, 24, 26].map((major) => [`Node ${major}`, () => [nodeBinary(major)]]),
  ['Bun', bun],
  ['Deno', deno],
];

test.each([['this Node', () => [process.execPath]], ...(isLinuxX64 ? OTHERS : [])])(
  'the fast paths of %s see our entries, and not the inherited table',
  (_, commandOf) => {
    const [file, ...args] = commandOf();
    const script = 'test/support/engine-paths.cjs';
    expect(output(file, [...args, script], { env: unsanitizedEnv })).toBe('ok');
  },
);

import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

function project(name: string, include: string, exclude: string[], minutes: number, more = {}) {
  const timeouts = { testTimeout: minutes * MINUTE, hookTimeout: minutes * MINUTE };
  return {
    extends: true as const,
    test: { name, include: [include], exclude, ...timeouts, ...more },
  };
}

// The tests run against dist/, as users do, and Node loads it rather than Vite.
export default defineConfig({
  resolve: {
    alias: { 'cuckoo-collections': fileURLToPath(new URL('dist/bundle.js', import.meta.url)) },
  },
  test: {
    // The default leaves one core idle, which on two is half of them.
    maxWorkers: availableParallelism(),
    // A busy machine can stall for the default of one second. No poll is a test of speed.
    expect: { poll: { timeout: 30_000 } },
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project(
        'unit',
        'test/**/*.test.ts',
        ['test/{memory,large,install}/**', '**/*.long.test.ts'],
        3,
      ),
      project(
        'native',
        'test/{collections/*,readonly/answers,snapshots/{determinism,golden,saving},user-code}.test.ts',
        ['test/collections/{heap,engines}.long.test.ts'],
        3,
        { setupFiles: 'test/support/always-native.ts' },
      ),
      project('long', 'test/**/*.long.test.ts', [], 3),
      project('memory', 'test/memory/*.test.ts', [], 3),
      project('large', 'test/large/*.test.ts', [], 30),
      project('install', 'test/install/*.test.ts', [], 8, { globalSetup: 'test/install/setup.ts' }),
    ],
  },
});

// Runs Bun's build for musl on a system that has glibc, under the loader in Debian's package musl.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { unpack } from './runtimes.mjs';
import { cacheDir, output } from './shell.mjs';

const LOADER = '/usr/lib/x86_64-linux-musl/libc.so';

// What Debian's C++ library takes from glibc, and musl lacks. Bun needs the library to start, and
// the addon has its own, so these need only exist.
const STAND_INS = `
char __libc_single_threaded;
void *__dso_handle;
int _dl_find_object() { return -1; }
int __cxa_thread_atexit_impl() { return 0; }
unsigned arc4random() { __builtin_trap(); }
unsigned long __strftime_l() { __builtin_trap(); }
`;

/** The command and its first arguments. */
export function bunOnMusl(): [string, ...string[]] {
  const folder = join(cacheDir, 'musl');
  mkdirSync(folder, { recursive: true });
  const archive = output('g++', ['-print-file-name=libstdc++.a']);
  const flags = ['-shared', '-fPIC', '-nostdlib', '-o', join(folder, 'libstdc++.so.6')];
  const inputs = ['-xc', '-', '-xnone', '-Wl,--whole-archive', archive, '-Wl,--no-whole-archive'];
  output('gcc', [...flags, ...inputs, '-lgcc_eh', '-lgcc'], { input: STAND_INS, stdio: 'pipe' });
  return [
    LOADER,
    '--library-path',
    folder,
    join(unpack('@oven/bun-linux-x64-musl@1'), 'bin', 'bun'),
  ];
}

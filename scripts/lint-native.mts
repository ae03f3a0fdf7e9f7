// clang-format and clang-tidy over all C++. With --fix, formats instead of checking.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { llvm } from './core.mjs';
import { root, run } from './shell.mjs';

const files = readdirSync(join(root, 'native'), { recursive: true, encoding: 'utf8' })
  .filter((name) => /\.(h|cpp)$/.test(name))
  .map((name) => join(root, 'native', name));
const FLAGS = [
  ...['-std=c++17', '-Wall', '-Wextra', `-I${join(root, 'native')}`],
  ...['node-addon-api', 'node-api-headers/include'].map(
    (folder) => `-isystem${join(root, 'node_modules', folder)}`,
  ),
  ...['-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS', '-DCUCKOO_SOURCE_HASH="lint"'],
];

async function tidy(queue: string[]): Promise<void> {
  for (let file = queue.pop(); file !== undefined; file = queue.pop()) {
    await promisify(execFile)(llvm('clang-tidy'), ['--quiet', file, '--', ...FLAGS]).catch(
      (error) => {
        console.error(error.stdout || error.message);
        process.exitCode = 1;
      },
    );
  }
}

if (process.argv.includes('--fix')) {
  run(llvm('clang-format'), ['-i', ...files]);
} else {
  run(llvm('clang-format'), ['--dry-run', '--Werror', ...files]);
  const queue = files.filter((file) => file.endsWith('.cpp'));
  await Promise.all(Array.from({ length: availableParallelism() }, () => tidy(queue)));
  console.log(`Checked ${files.length} C++ files.`);
}

// What a new process pays before its cache has its first entry.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { output } from '../../scripts/shell.mjs';
import { OURS } from '../support/contenders.mjs';
import type { Job } from '../support/measure.mjs';
import { temporaryFolder } from '../support/places.mjs';
import type { Slice } from '../support/slices.mjs';

const PROCESSES = 20;

/** In slices. The program is in a file, since `--eval` loads some of Node's modules by itself. */
export function* firstSet({ contender }: Job): Generator<Slice, void> {
  const [name, Class] =
    contender === OURS ? ['cuckoo-collections', 'CuckooCache'] : [contender, 'LRUCache'];
  const library = createRequire(import.meta.url).resolve(name);
  const program = join(temporaryFolder(), 'start.cjs');
  writeFileSync(
    program,
    `const began = process.hrtime.bigint();
     new (require(${JSON.stringify(library)}).${Class})({ max: 1000 }).set('key', 'value');
     const time = process.hrtime.bigint() - began;
     console.log(String(time));`,
  );
  for (let i = 0; i < PROCESSES; i++)
    yield { metric: 'start', count: 1, nanoseconds: Number(output(process.execPath, [program])) };
}

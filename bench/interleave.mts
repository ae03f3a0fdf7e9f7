// Runs a sliced workload for two builds in one process, a slice of each in turn, so
// that both meet the same noise. Prints the figures of each, in nanoseconds a key, as JSON.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { interleave, type Slices } from './slices.mjs';

export interface Pairing {
  /** A file in workloads/ and one of its exports, as `file.export`. */
  workload: string;
  size: number;
  /** The packages, each with its own copy of the workload so that V8 optimizes them apart. */
  folders: string[];
}

const { workload, size, folders }: Pairing = JSON.parse(process.argv[2]);
const [file, name] = workload.split('.');
const rivals: Slices[] = [];
for (const folder of folders) {
  const url = pathToFileURL(join(folder, 'out', 'bench', 'workloads', `${file}.mjs`));
  const workloads: Record<string, (size: number) => Slices> = await import(url.href);
  rivals.push(workloads[name](size));
}
console.log(JSON.stringify(await interleave(rivals)));

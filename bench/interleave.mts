// Runs a workload of workloads/calls.mts for two builds in one process, a slice of each in turn, so
// that both meet the same noise. Prints the figures of each, in nanoseconds a key, as JSON.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Figures } from './measure.mjs';
import type { Slice, SlicedWorkload } from './workloads/calls.mjs';

export interface Pairing {
  /** An export of workloads/calls.mts. */
  workload: string;
  size: number;
  /** The packages, each with its own copy of the workload so that V8 optimizes them apart. */
  folders: string[];
}

const { workload, size, folders }: Pairing = JSON.parse(process.argv[2]);
const runs: { slices: Iterator<Slice>; time: Figures; keys: Figures }[] = [];
for (const folder of folders) {
  const url = pathToFileURL(join(folder, 'out', 'bench', 'workloads', 'calls.mjs'));
  const workloads: Record<string, SlicedWorkload> = await import(url.href);
  runs.push({ slices: workloads[workload](size), time: {}, keys: {} });
}

for (let turn = 0, done = false; !done; turn++) {
  for (const { slices, time, keys } of turn % 2 === 0 ? runs : runs.toReversed()) {
    const next = slices.next();
    if (next.done) {
      done = true;
      continue;
    }
    const { metric, count, nanoseconds } = next.value;
    time[metric] = (time[metric] ?? 0) + nanoseconds * count;
    keys[metric] = (keys[metric] ?? 0) + count;
  }
}

const perKey = runs.map(({ time, keys }) =>
  Object.fromEntries(Object.keys(time).map((metric) => [metric, time[metric] / keys[metric]])),
);
console.log(JSON.stringify(perKey));

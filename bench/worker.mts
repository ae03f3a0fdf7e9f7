// Runs one workload for one contender, and prints its figures as JSON.
import type { Job, Workload } from './measure.mjs';

export interface Order extends Job {
  /** A file in workloads/ and one of its exports, as `file.export`. */
  workload: string;
}

const order: Order = JSON.parse(process.argv[2]);
const [file, name] = order.workload.split('.');
const workloads: Record<string, Workload> = await import(`./workloads/${file}.mjs`);
console.log(JSON.stringify(await workloads[name](order)));

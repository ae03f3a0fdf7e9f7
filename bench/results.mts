// The benchmark's output, and what follows from it.
import { cpus, release, totalmem, type } from 'node:os';
import { max, median, min } from 'simple-statistics';
import type { Figures } from './measure.mjs';
import type { Run } from './profile/sweep.mjs';
import type { Row, Suite } from './suite.mjs';

export interface Results {
  machine: string;
  binary: string;
  /** Each round's figures, by suite and contender. */
  suites: Record<string, Record<string, Figures[]>>;
}

export interface Summary {
  median: number;
  /** Half the range, as a share of the median; `undefined` for a single run. */
  spread: number | undefined;
}

export function describeMachine(nodeVersion: string = process.versions.node): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus().length} cores of ${cpus()[0].model}, ${memory} GiB, ${type()} ${release().split('-')[0]}, Node ${nodeVersion}`;
}

export function summarize(
  results: Results,
  suite: Suite,
  row: Row,
  contender: string,
): Summary | undefined {
  const samples = results.suites[suite.id]?.[contender]?.map((figures) => figures[row.metric]);
  // A peer has no figure for a row that compares ours with ours.
  if (samples?.[0] === undefined) return undefined;
  return {
    median: median(samples),
    spread:
      samples.length === 1 ? undefined : (max(samples) - min(samples)) / 2 / (median(samples) || 1),
  };
}

/** Our median against another contender's, by default the baseline's. */
export function compare(
  results: Results,
  suite: Suite,
  row: Row,
  other = suite.contenders[1],
): number | undefined {
  const ours = summarize(results, suite, row, suite.contenders[0])?.median;
  const theirs = summarize(results, suite, row, other)?.median;
  if (row.comparison === 'own' || ours === undefined) return ours;
  if (theirs === undefined) return undefined;
  if (row.comparison === 'points') return ours - theirs;
  return row.comparison === 'speed' ? theirs / ours : ours / theirs;
}

export function isCeiling(row: Row): boolean {
  return row.comparison === 'share' || row.comparison === 'own';
}

/** What `npm run profile` writes. */
export interface Profile {
  machine: string;
  size: number;
  defaults: Run[];
  byEvictionCap: Run[];
  byLoadCap: Run[];
  /** The worst bias, by key length. */
  avalanche: Record<string, number>;
  /** Standard deviations from uniform, by family of keys. */
  spread: Record<string, number>;
}

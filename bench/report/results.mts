// The benchmark's output, and what follows from it.
import { cpus, release, totalmem, type } from 'node:os';
import { max, median, min } from 'simple-statistics';
import type { Row, Suite } from '../suites/suite.mjs';
import type { Figures } from '../support/measure.mjs';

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
  const samples = samplesOf(results, suite, row, contender);
  if (samples.length === 0) return undefined;
  return {
    median: median(samples),
    spread:
      samples.length === 1 ? undefined : (max(samples) - min(samples)) / 2 / (median(samples) || 1),
  };
}

/** A contender's figure in each round. It has none for what it does not do. */
export function samplesOf(results: Results, suite: Suite, row: Row, contender: string): number[] {
  const rounds = results.suites[suite.id]?.[contender] ?? [];
  return rounds.filter((figures) => row.metric in figures).map((figures) => figures[row.metric]);
}

/** Ours against another contender, by default the baseline, within each round that both have. */
export function ratiosOf(
  results: Results,
  suite: Suite,
  row: Row,
  other = suite.contenders[1],
): number[] {
  const ours = samplesOf(results, suite, row, suite.contenders[0]);
  if (row.comparison === 'own' || ours.length === 0) return ours;
  return samplesOf(results, suite, row, other).map((theirs, round) => {
    if (row.comparison === 'points') return ours[round] - theirs;
    return row.comparison === 'speed' ? theirs / ours[round] : ours[round] / theirs;
  });
}

/** The median of those. */
export function compare(
  results: Results,
  suite: Suite,
  row: Row,
  other?: string,
): number | undefined {
  const ratios = ratiosOf(results, suite, row, other);
  return ratios.length === 0 ? undefined : median(ratios);
}

export function isCeiling(row: Row): boolean {
  return row.comparison === 'share' || row.comparison === 'own';
}

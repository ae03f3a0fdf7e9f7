// What a suite of the benchmark is, and the words to declare one.

/**
 * How our figure is set against the baseline's. `speed` is theirs over ours, `rate` and `share` are
 * ours over theirs, `points` is ours minus theirs, and `own` is ours alone. A target is a ceiling
 * for `share` and `own`, and a floor for the rest.
 */
export type Comparison = 'speed' | 'rate' | 'share' | 'points' | 'own';

export interface Row {
  metric: string;
  label: string;
  unit: string;
  comparison: Comparison;
  /** Against the baseline. */
  target?: number;
  /** Replaces it from this major version of Node on. */
  targetFrom?: { node: number; target: number };
  /** Against other contenders. */
  targets?: Record<string, number>;
}

export interface Suite {
  id: string;
  title: string;
  /** A file in workloads/ and one of its exports, as `file.export`. */
  workload: string;
  variant?: string;
  size: number;
  /** Ours, then the baseline, then any others. */
  contenders: string[];
  rows: Row[];
  /**
   * Its workload is in slices, and its contenders take turns at them in one process. Otherwise each
   * has a process of its own, as figures on memory and on pauses need.
   */
  together?: boolean;
  /** Its figures involve no timing, so one round is enough. */
  exact?: boolean;
  /** The oldest commit that has what it measures, for --against. */
  since?: string;
  /** Says what to install or give, if the suite cannot run with this folder of data and major version of Node. */
  lacks?(data: string | undefined, node: number): string | undefined;
}

export const M = 1_000_000;

export const rowOf =
  (unit: string, comparison: Comparison) =>
  (metric: string, label: string, target?: number): Row => ({
    metric,
    label,
    unit,
    comparison,
    target,
  });
export const ns = rowOf('ns', 'speed');
export const ms = rowOf('ms', 'speed');
export const beside = (peer: string, target: number, row: Row): Row => ({
  ...row,
  targets: { ...row.targets, [peer]: target },
});
export const own = rowOf('', 'own');
export const points = rowOf('%', 'points');
export const together = { together: true };
export const memory = (target?: number): Row =>
  rowOf('B', 'share')('memory', 'resident memory for each', target);

export function suite(
  id: string,
  title: string,
  workload: string,
  size: number,
  contenders: string[],
  rows: Row[],
  more: Partial<Suite> = {},
): Suite {
  return { id, title, workload, size, contenders, rows, ...more };
}

/** With the targets for this major version of Node, or with none. */
export const withTargets = (given: Suite, node: number | undefined): Suite => ({
  ...given,
  rows: given.rows.map((row) => {
    if (node === undefined) return { ...row, target: undefined, targets: undefined };
    const { targetFrom } = row;
    return targetFrom && node >= targetFrom.node ? { ...row, target: targetFrom.target } : row;
  }),
});

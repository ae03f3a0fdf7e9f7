// What a suite of the benchmark is, and the words to declare one.

/**
 * How our figure is set against the baseline's. `speed` is theirs over ours, `rate` and `share` are
 * ours over theirs, `points` is ours minus theirs, and `own` is ours alone. A target is a ceiling
 * for `share` and `own`, and a floor for the rest.
 */
export type Comparison = 'speed' | 'rate' | 'share' | 'points' | 'own';

export interface Row {
  metric: string;
  /** Another metric of the same contender, by which this one is divided. */
  over?: string;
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
  workload: string;
  variant?: string;
  size: number;
  /** Ours, then the baseline, then any others. */
  contenders: string[];
  rows: Row[];
  /** A major version of Node to run on, instead of the current one. */
  node?: number;
  /** More flags for Node. */
  flags?: string[];
  /**
   * Its workload is in slices, and its contenders take turns at them in one process. Otherwise each
   * has a process of its own, as figures on memory and on pauses need.
   */
  together?: boolean;
  /** Its figures involve no timing, so one round is enough. */
  exact?: boolean;
  /** A contender so slow here that it runs in the first round only. */
  once?: string;
  /** Runs only with --large. */
  large?: boolean;
  /** It measures the machine or today's addon, and so is left out for another commit. */
  oursOnly?: boolean;
  /** The commit that a paired suite's targets are for, and the oldest that it can run beside. */
  baseline?: string;
}

/** The `baseline` of a suite that names none. */
export const BASELINE = 'bfa5061';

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

/** With the targets for this major version of Node. */
export const forNode = (major: number, given: Suite): Suite => ({
  ...given,
  rows: given.rows.map((row) =>
    row.targetFrom && major >= row.targetFrom.node
      ? { ...row, target: row.targetFrom.target }
      : row,
  ),
});

export const withoutTargets = (given: Suite): Suite => ({
  ...given,
  rows: given.rows.map((row) => ({ ...row, target: undefined, targets: undefined })),
});

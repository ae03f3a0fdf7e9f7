// Results as tables for the terminal, with every figure and target.

import type { Row, Suite } from '../suites/suite.mjs';
import { compare, isCeiling, type Results, summarize } from './results.mjs';

export function round(value: number): string {
  return Math.abs(value) >= 100 || Number.isInteger(value)
    ? Math.round(value).toLocaleString('en-US')
    : value.toPrecision(Math.abs(value) < 1 ? 2 : 3);
}

/** Leaves out a column whose cells are all empty. */
export function markdownTable(head: string[], rows: string[][]): string {
  const used = (_: string, column: number): boolean => rows.some((cells) => cells[column] !== '');
  return [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.filter(used).join(' | ')} |`)
    .join('\n');
}

function figureCell(results: Results, suite: Suite, row: Row, contender: string): string {
  const summary = summarize(results, suite, row, contender);
  if (summary === undefined) return '';
  const spread = summary.spread === undefined ? '' : ` ±${Math.round(summary.spread * 100)}%`;
  return `${round(summary.median)} ${row.unit}`.trim() + spread;
}

function ratioCell(row: Row, ratio: number | undefined): string {
  if (ratio === undefined || row.comparison === 'own') return '';
  if (row.comparison === 'points') return `${ratio < 0 ? '' : '+'}${ratio.toFixed(1)} points`;
  return row.comparison === 'share' ? `${round(ratio)} of it` : `${round(ratio)}x`;
}

function targetCell(row: Row, ratio: number | undefined): string {
  if (row.target === undefined || ratio === undefined) return '';
  const met = isCeiling(row) ? ratio <= row.target : ratio >= row.target;
  return `${isCeiling(row) ? '≤' : '≥'} ${row.target}${met ? '' : ' **missed**'}`;
}

/** Ours against one other contender: for each suite its baseline, unless `peer` is given. */
export function comparisonTable(results: Results, suites: Suite[], peer?: string): string {
  const others = new Set<string>();
  const rows = suites.flatMap((suite) => {
    const other = peer ?? suite.contenders[1];
    if (results.suites[suite.id]?.[other ?? suite.contenders[0]] === undefined) return [];
    if (other !== undefined) others.add(other);
    // Leaves out what a further peer does not do.
    const measured = suite.rows.filter(
      (row) => peer === undefined || summarize(results, suite, row, peer) !== undefined,
    );
    return measured.map((given, i) => {
      const row = peer === undefined ? given : { ...given, target: given.targets?.[peer] };
      const ratio = compare(results, suite, row, other);
      const figures = [suite.contenders[0], other].map((name) =>
        figureCell(results, suite, row, name),
      );
      return [
        i === 0 ? suite.title : '',
        row.label,
        ...figures,
        ratioCell(row, ratio),
        targetCell(row, ratio),
      ];
    });
  });
  const head = ['Workload', 'Measure', 'Ours', [...others].join(' / '), 'Ratio', 'Target'];
  return rows.length === 0 ? '' : markdownTable(head, rows);
}

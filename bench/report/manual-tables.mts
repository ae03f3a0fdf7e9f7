// The manual's tables. They give ratios rather than times, and only figures that repeat.

import type { Row, Suite } from '../suites/suite.mjs';
import { OURS } from '../support/contenders.mjs';
import { type Results, ratiosOf, samplesOf } from './results.mjs';
import { FEWEST_ROUNDS, steadyFigure, steadyRatio } from './steady.mjs';
import { markdownTable } from './tables.mjs';

// The machine's speed changes from one minute to the next, so no figure in these units repeats.
const UNITS_OF_TIME = ['ns', 'µs', 'ms', '/s'];

function rowNamed(suite: Suite, metric: string): Row {
  const row = suite.rows.find((each) => each.metric === metric);
  if (row === undefined) throw new Error(`The suite ${suite.id} has no ${metric}`);
  return row;
}

function checked(suite: Suite, rounds: number[]): number[] {
  if (rounds.length === 0 || rounds.length >= FEWEST_ROUNDS || suite.exact) return rounds;
  throw new Error(`The suite ${suite.id} has fewer than ${FEWEST_ROUNDS} rounds`);
}

/** How many times better ours is than the peer, in each round: faster, or smaller. */
export function advantages(
  results: Results,
  suite: Suite,
  metric: string,
  peer?: string,
): number[] {
  const row = rowNamed(suite, metric);
  const ratios = checked(suite, ratiosOf(results, suite, row, peer));
  return row.comparison === 'share' ? ratios.map((ratio) => 1 / ratio) : ratios;
}

function figureCell(
  results: Results,
  suite: Suite,
  row: Row,
  contender: string | undefined,
): string {
  if (contender === undefined || UNITS_OF_TIME.includes(row.unit)) return '';
  const rounds = checked(suite, samplesOf(results, suite, row, contender));
  if (rounds.length === 0) return '';
  // A count of entries depends a little on the random seed, so its third digit does not repeat.
  const figure = steadyFigure(rounds, suite.exact && row.comparison !== 'rate' ? 3 : 2);
  return figure === undefined ? '' : `${figure} ${row.unit}`.trim();
}

function ratioCell(results: Results, suite: Suite, row: Row, peer: string | undefined): string {
  if (row.comparison === 'own' || row.comparison === 'points') return '';
  const ratios = advantages(results, suite, row.metric, peer);
  return ratios.length === 0 ? '' : steadyRatio(ratios);
}

/** Leaves out the rows and the columns that have no figure. */
function tableOf(
  head: string[],
  suites: Suite[],
  cells: (suite: Suite, row: Row) => string[],
): string {
  const rows = suites.flatMap((suite) => {
    const filled = suite.rows
      .map((row) => [row.label, ...cells(suite, row)])
      .filter(([, ...figures]) => figures.some((figure) => figure !== ''));
    if (filled.length === 0) throw new Error(`There are no results for the suite ${suite.id}`);
    return filled.map((row, i) => [i === 0 ? suite.title : '', ...row]);
  });
  return markdownTable(['Workload', 'Measure', ...head], rows);
}

/** Ours beside each suite's baseline. */
export function baselineTable(results: Results, suites: Suite[]): string {
  const peers = [...new Set(suites.flatMap((suite) => suite.contenders.slice(1, 2)))].join(' / ');
  return tableOf(['Ours', peers, `Beside ${peers}`], suites, (suite, row) => [
    ...[0, 1].map((i) => figureCell(results, suite, row, suite.contenders[i])),
    ratioCell(results, suite, row, undefined),
  ]);
}

/** Ratios to every contender that was run. */
export function peerTable(results: Results, suites: Suite[]): string {
  const peers = [...new Set(suites.flatMap((suite) => suite.contenders.slice(1)))];
  return tableOf(
    peers.map((peer) => `Beside ${peer === OURS ? 'our default' : peer}`),
    suites,
    (suite, row) => peers.map((peer) => ratioCell(results, suite, row, peer)),
  );
}

/** Figures side by side. The suites' contenders are ours, an LRU and S3-FIFO. */
export function policyTable(results: Results, suites: Suite[]): string {
  return tableOf(["`'adaptive'`", 'LRU', "`'s3-fifo'`"], suites, (suite, row) =>
    suite.contenders.map((name) => figureCell(results, suite, row, name)),
  );
}

/** The suite is that of codecs.object beside codecs.json. */
export function recordTable(results: Results, [suite]: Suite[]): string {
  const names = suite.rows.flatMap(({ metric }) => /^hit (.*)/.exec(metric)?.[1] ?? []);
  const rows = names.map((name) => [
    name === 'mean' ? '**geometric mean of those**' : name,
    ...['hit', 'set', 'size'].map((measure) =>
      steadyRatio(advantages(results, suite, `${measure} ${name}`).map((ratio) => 1 / ratio)),
    ),
  ]);
  return markdownTable(['Records', 'Hit', '`set`', 'Size'], rows);
}

import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Run } from '../profile/sweep.mjs';
import { compare, type Profile, type Results } from '../results.mjs';
import { SUITES } from '../suites.mjs';
import { round } from './tables.mjs';

const { document } = parseHTML('<html></html>');
const STYLE = { fontFamily: 'Helvetica, Arial, sans-serif', fontSize: '13px' };
const WIN = '#1f6fb2';
const LOSS = '#c8551b';

function render(options: Plot.PlotOptions): string {
  return Plot.plot({ document, style: STYLE, ...options }).outerHTML;
}

/** On white, so that it reads on dark pages too. */
function canvas(width: number, height: number, body: string): string {
  const open = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" color="#222">`;
  return `${open}<rect width="${width}" height="${height}" fill="#fff"/>${body}</svg>\n`;
}

const HEADLINES: [suite: string, ...metrics: string[]][] = [
  ['strings', 'insert', 'hit', 'miss', 'delete'],
  ['strings-1m', 'insert', 'hit'],
  ['strings-10k', 'hit'],
  ['integers', 'insert', 'dependent', 'independent', 'batch'],
  ['pairs', 'iterate'],
  ['same-5m', 'hit'],
  ['object-keys-1m', 'hit'],
];

export function speedChart(results: Results): string {
  const bars = HEADLINES.flatMap(([id, ...metrics]) =>
    SUITES.filter((suite) => suite.id === id).flatMap((suite) =>
      suite.rows
        .filter((row) => metrics.includes(row.metric))
        .map((row) => ({
          name: `${suite.title}: ${row.label}`,
          ratio: compare(results, suite, row) ?? 1,
        })),
    ),
  );
  type Bar = (typeof bars)[number];
  const labels = (wins: boolean): Plot.Markish =>
    Plot.text(
      bars.filter((bar) => bar.ratio >= 1 === wins),
      {
        x: 'ratio',
        y: 'name',
        text: (bar: Bar) => `${round(bar.ratio)}x`,
        textAnchor: wins ? 'start' : 'end',
        dx: wins ? 5 : -5,
      },
    );
  const size = { width: 820, height: 26 * bars.length + 60 };
  const chart = render({
    ...size,
    marginLeft: 300,
    marginTop: 50,
    marginBottom: 10,
    x: {
      type: 'log',
      base: 2,
      domain: [1 / 10, 7],
      ticks: [0.125, 0.25, 0.5, 1, 2, 4],
      tickFormat: (x: number) => `${x}x`,
      axis: 'top',
      grid: true,
      label: 'Speed of CuckooMap relative to Map (log scale; right is faster)',
      labelAnchor: 'center',
      labelArrow: 'none',
      labelOffset: 42,
    },
    y: { domain: bars.map((bar) => bar.name), label: null, tickSize: 0 },
    marks: [
      Plot.barX(bars, {
        x1: 1,
        x2: 'ratio',
        y: 'name',
        fill: (bar: Bar) => (bar.ratio >= 1 ? WIN : LOSS),
      }),
      Plot.ruleX([1]),
      labels(true),
      labels(false),
    ],
  });
  return canvas(size.width, size.height, chart);
}

const PANEL = { width: 420, height: 290 };
const DEPTH_COLOURS: Record<number, string> = { 1: '#888888', 2: LOSS, 4: '#2e8b57', 8: WIN };

function panel(
  runs: Run[],
  x: 'maxEvictions' | 'maxLoadFactor',
  y: 'loadReached' | 'insertNs',
): string {
  const stroke = (run: Run): string => DEPTH_COLOURS[run.bucketDepth];
  return render({
    ...PANEL,
    marginTop: 35,
    marginBottom: 45,
    marginLeft: 50,
    x: {
      type: x === 'maxEvictions' ? 'symlog' : 'linear',
      ticks: x === 'maxEvictions' ? [1, 10, 100, 1000] : 6,
      tickFormat: String,
      label: x,
    },
    y: {
      zero: true,
      nice: true,
      grid: true,
      label: y === 'loadReached' ? 'Load reached' : 'Insert, ns',
    },
    marks: [Plot.line(runs, { x, y, z: 'bucketDepth', stroke, marker: 'dot', sort: x })],
  });
}

export function profileChart({ byEvictionCap, byLoadCap }: Profile): string {
  const panels = [
    panel(byEvictionCap, 'maxEvictions', 'loadReached'),
    panel(byEvictionCap, 'maxEvictions', 'insertNs'),
    panel(byLoadCap, 'maxLoadFactor', 'loadReached'),
    panel(byLoadCap, 'maxLoadFactor', 'insertNs'),
  ].map(
    (svg, i) =>
      `<g transform="translate(${(i % 2) * PANEL.width} ${30 + (i >> 1) * PANEL.height})">${svg}</g>`,
  );
  const legend = Object.entries(DEPTH_COLOURS).map(
    ([depth, colour], i) =>
      `<text x="${240 + 100 * i}" y="22" fill="${colour}" font-family="${STYLE.fontFamily}" font-size="14" font-weight="bold">depth ${depth}</text>`,
  );
  return canvas(2 * PANEL.width, 2 * PANEL.height + 30, [...legend, ...panels].join(''));
}

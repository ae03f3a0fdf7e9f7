import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { median } from 'simple-statistics';
import type { Run } from '../profile/sweep.mjs';
import type { Profile } from '../results.mjs';
import type { Headline } from './overview.mjs';
import { steadyRatio } from './steady.mjs';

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

// Pauses are hundreds of times shorter, and would leave the other bars no room.
const LONGEST_BAR = 16;

/** A line for each part's name, and then a bar for each of its measures. */
export function speedChart(headlines: Headline[]): string {
  const plain = (text: string): string => text.replaceAll('`', '');
  const lines = headlines
    .flatMap(({ part, label, ratios }, i) => [
      ...(part === headlines[i - 1]?.part ? [] : [{ name: plain(part), ratios: [] }]),
      { name: plain(label), ratios },
    ])
    .map((line, y) => ({ ...line, y }));
  const bars = lines
    .filter(({ ratios }) => ratios.length !== 0)
    .map(({ ratios, y }) => ({
      y,
      x: Math.min(median(ratios), LONGEST_BAR),
      text: steadyRatio(ratios),
    }));
  type Bar = (typeof bars)[number];
  const figures = (wins: boolean): Plot.Markish =>
    Plot.text(
      bars.filter((bar) => bar.x >= 1 === wins),
      { x: 'x', y: 'y', text: 'text', textAnchor: wins ? 'start' : 'end', dx: wins ? 5 : -5 },
    );
  const names = (ofParts: boolean): Plot.Markish =>
    Plot.text(
      lines.filter(({ ratios }) => (ratios.length === 0) === ofParts),
      {
        y: 'y',
        text: 'name',
        frameAnchor: 'left',
        dx: ofParts ? -330 : -318,
        fontWeight: ofParts ? 'bold' : 'normal',
      },
    );
  const size = { width: 860, height: 20 * lines.length + 60 };
  const chart = render({
    ...size,
    marginLeft: 340,
    marginTop: 50,
    marginBottom: 10,
    x: {
      type: 'log',
      base: 2,
      domain: [1 / 24, 3 * LONGEST_BAR],
      ticks: [0.125, 0.25, 0.5, 1, 2, 4, 8],
      tickFormat: (x: number) => `${x}x`,
      axis: 'top',
      grid: true,
      label: 'Times faster, smaller or shorter than the peer, on Node 26 (log scale)',
      labelAnchor: 'center',
      labelArrow: 'none',
      labelOffset: 42,
    },
    y: { type: 'band', domain: lines.map(({ y }) => y), axis: null },
    marks: [
      Plot.barX(bars, { x1: 1, x2: 'x', y: 'y', fill: (bar: Bar) => (bar.x >= 1 ? WIN : LOSS) }),
      Plot.ruleX([1]),
      ...[true, false].flatMap((which) => [figures(which), names(which)]),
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

import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { median } from 'simple-statistics';
import type { Headline } from './overview.mjs';
import { steadyRatio } from './steady.mjs';

const { document } = parseHTML('<html></html>');
export const STYLE = { fontFamily: 'Helvetica, Arial, sans-serif', fontSize: '13px' };
export const WIN = '#1f6fb2';
export const LOSS = '#c8551b';

export function render(options: Plot.PlotOptions): string {
  return Plot.plot({ document, style: STYLE, ...options }).outerHTML;
}

/** On white, so that it reads on dark pages too. */
export function canvas(width: number, height: number, body: string): string {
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

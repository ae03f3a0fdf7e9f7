// The load profile, as a chart and as tables.
import * as Plot from '@observablehq/plot';
import { canvas, LOSS, render, STYLE, WIN } from '../report/charts.mjs';
import { markdownTable, round } from '../report/tables.mjs';
import type { Run } from './sweep.mjs';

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

export function profileTables(profile: Profile): string {
  const depths = profile.defaults.map((run) => {
    const uncapped = profile.byLoadCap.find(
      (other) => other.bucketDepth === run.bucketDepth && other.maxLoadFactor === 1,
    );
    const loads = [uncapped?.loadReached.toFixed(3) ?? '', run.loadReached.toFixed(3)];
    return [
      String(run.bucketDepth),
      ...loads,
      `${round(run.insertNs)} ns`,
      `${round(run.hitNs)} ns`,
    ];
  });
  const quality = [
    ...Object.entries(profile.avalanche).map(([length, bias]) => [
      `Avalanche, keys of ${length} bytes`,
      `worst bias ${bias.toFixed(3)}`,
    ]),
    ...Object.entries(profile.spread).map(([name, score]) => [
      `Spread, ${name}`,
      `${score.toFixed(1)} σ`,
    ]),
  ];
  return [
    markdownTable(
      [
        'Depth',
        'Load reached with no load cap',
        'With the default cap',
        'Batch insert',
        'Batch hit',
      ],
      depths,
    ),
    markdownTable(['Hash check', 'Result'], quality),
  ].join('\n\n');
}

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inChild, root, temporaryFolder } from '../support/child';

test.runIf(process.platform === 'linux')(
  'dump streams 10M entries through a slow pipe in constant memory',
  () => {
    const path = join(temporaryFolder(), 'map');
    const body = ({ CuckooMap }, file) => {
      const map = new CuckooMap();
      for (let i = 0; i < 1e7; i++) map.set(`user:${i}`.padEnd(20, '.'), i);
      return map.save(file);
    };
    inChild(body, { input: path });
    const reportPeak =
      'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
    const run = (rest) =>
      spawnSync(
        'sh',
        ['-c', `"$0" --import "$1" dist/cli/main.js ${rest}`, process.execPath, reportPeak, path],
        { cwd: root, encoding: 'utf8' },
      );
    const [loaded, dumped] = [run('info "$2"'), run('dump "$2" | (sleep 15; wc -l)')];
    expect(dumped.stdout).toBe('10000000\n');
    // In MiB, beside 320 of output.
    const extra = (Number(dumped.stderr) - Number(loaded.stderr)) / 1024;
    console.log(`dump took ${extra.toFixed(0)} MiB more than loading`);
    expect(extra).toBeLessThan(80);
  },
);

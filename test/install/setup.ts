// Once for all the install tests: their tools, and the tarball.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { output } from '../../out/scripts/shell.mjs';
import { env, tools } from './environment';

export default function setUp({ provide }) {
  const work = mkdtempSync(join(tmpdir(), 'cuckoo-install-'));
  output('npm', ['ci', '--ignore-scripts'], { cwd: tools, env });
  const name = output('npm', ['pack', '--silent', '--pack-destination', work], { env });
  provide('tarball', join(work, name));
  return () => rmSync(work, { recursive: true, force: true });
}

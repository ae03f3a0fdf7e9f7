import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startProgram, temporaryFolder } from './support/child';

test("a test's folders are removed only once its children have ended", async () => {
  // The first hook runs last.
  onTestFinished(() => expect([wasThereAtExit, existsSync(folder)]).toEqual([true, false]));
  let wasThereAtExit: boolean | undefined;
  const child = startProgram(() => setInterval(() => {}, 1000) && 'running');
  const folder = temporaryFolder();
  child.on('exit', () => (wasThereAtExit = existsSync(folder)));
  expect(await child.next()).toBe('running');
});

import { buildCommit, hasCommit } from '../../out/scripts/commits.mjs';
import { startProgram, unsanitizedEnv } from './child';

/** The releases with a shared cache. The first knows no stale values, refreshes or resizing. */
export const RELEASES = ['95cccb7', '5b1f377'];
export const [FIRST_RELEASE, LAST_RELEASE] = [RELEASES[0], RELEASES.at(-1)];

/** A `startProgram` on a release's build. Skips the test if there is no history to build it from. */
export function releaseStarter({ skip }, release) {
  skip(!hasCommit(release), `it needs commit ${release} in the git history`);
  const library = buildCommit(release);
  // Under test:sanitized, it would otherwise load today's addon.
  return (body, input) => startProgram(body, input, { library, env: unsanitizedEnv });
}

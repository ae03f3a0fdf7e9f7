import { buildCommit, hasCommit } from '../../out/scripts/commits.mjs';
import { startProgram, unsanitizedEnv } from './child';

/** The first release with a shared cache. */
const RELEASE = '95cccb7';

/** A `startProgram` on that release's build. Skips the test if there is no history to build it from. */
export function releaseStarter({ skip }) {
  skip(!hasCommit(RELEASE), `it needs commit ${RELEASE} in the git history`);
  const library = buildCommit(RELEASE);
  // Under test:sanitized, it would otherwise load today's addon.
  return (body, input) => startProgram(body, input, { library, env: unsanitizedEnv });
}

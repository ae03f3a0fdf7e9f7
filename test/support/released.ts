import { buildCommit, hasCommit } from '../../out/scripts/commits.mjs';
import { startProgram } from './child';

/** The first release with a shared cache. */
const RELEASE = '95cccb7';

/** A `startProgram` on that release's build. Skips the test if there is no history to build it from. */
export function releaseStarter({ skip }) {
  skip(!hasCommit(RELEASE), `it needs commit ${RELEASE} in the git history`);
  const library = buildCommit(RELEASE);
  // With this variable, which test:sanitized sets, it would load today's addon.
  const env = { ...process.env, CUCKOO_COLLECTIONS_PREBUILD: undefined };
  return (body, input) => startProgram(body, input, { library, env });
}

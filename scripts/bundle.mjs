// Joins the library's modules into the one file that the package's root loads, which takes a third of
// the time. Nothing is minified, so stack traces stay readable.
import { basename, join } from 'node:path';
import { build } from 'rolldown';

// These two find the addon by their own place, and are shared with cuckoo-collections/redis.
const leaveOutAddon = {
  name: 'leave out the addon',
  resolveId(id, importer = '') {
    if (!/native[\\/](channel|load)$/.test(join(importer, '..', id))) return null;
    return { id: `./native/${basename(id)}.js`, external: true };
  },
};

// Not through Rolldown's command, whose report would mix with the name that `npm pack` prints.
await build({
  input: 'out/lib/index.js',
  platform: 'node',
  plugins: [leaveOutAddon],
  logLevel: 'warn',
  output: {
    file: 'dist/bundle.js',
    format: 'cjs',
    comments: false,
    minify: false,
    strict: true,
    esModule: true,
    generatedCode: { symbols: false },
  },
});

// Counts the lines of a text file, and prints the commonest.
import { CuckooMap } from 'cuckoo-collections';
import { readLines } from './lines.mjs';

const SHOWN_LINES = 10;
const SHOWN_LENGTH = 100;

/** In quotes, so that blank lines show, and with no character that could steer a terminal. */
function quoted(text: string): string {
  const short = text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
  return JSON.stringify(short).replace(/[\p{Cc}\p{Cf}]/gu, '\ufffd');
}

export async function countLines(path: string): Promise<void> {
  const counts = new CuckooMap<string, number>();
  let total = 0;
  const toText = await readLines(path, (lines) => {
    total += lines.length;
    counts.incrementBatch(lines);
  });
  console.log(`${counts.size} distinct lines of ${total}`);
  const commonest = counts.sorted({ by: 'value', descending: true, limit: SHOWN_LINES });
  const top = [...commonest].filter(([, count]) => count > 1);
  for (const [line, count] of top)
    console.log(`${String(count).padStart(String(top[0][1]).length)} ${quoted(toText(line))}`);
}

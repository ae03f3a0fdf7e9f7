// Counts the lines of a text file, and prints the commonest.
import { CuckooMap } from 'cuckoo-collections';
import { readLines } from './lines.mjs';

const SHOWN_LINES = 10;
const SHOWN_LENGTH = 100;

type Count = [line: string, count: number];

/** Of the lines that repeat. Equal counts stay in the order of the file. */
function commonest(counts: CuckooMap<string, number>): Count[] {
  const top: Count[] = [];
  for (const entry of counts) {
    if (entry[1] <= (top[SHOWN_LINES - 1]?.[1] ?? 1)) continue;
    top.splice(top.findLastIndex(([, count]) => count >= entry[1]) + 1, 0, entry);
    top.length = Math.min(top.length, SHOWN_LINES);
  }
  return top;
}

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
  const top = commonest(counts);
  for (const [line, count] of top)
    console.log(`${String(count).padStart(String(top[0][1]).length)} ${quoted(toText(line))}`);
}

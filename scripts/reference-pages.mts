// Tidies a page that TypeDoc has written, so that each member is a signature, a few sentences and an example.
import GithubSlugger from 'github-slugger';

interface Section {
  /** The number of `#` in its heading. */
  level: number;
  title: string;
  text: string;
  children: Section[];
}

const CODE = /^```ts\n(.*?)\n```\s*(.*)/s;
// These say how the source is put together, or exist only for the type checker.
const OF_NO_USE =
  /^(Extend(s|ed by)|Inherited from|Overrides|Type Parameters)$|^~|^\\\[(toStringTag|dispose)/;
// These repeat the signature, so only their links are kept.
const REPEATS = /^(Parameters|Returns)$/;
const MEMBER_GROUPS = ['Properties', 'Accessors', 'Methods', 'Type Declaration'];

function parse(page: string): Section {
  const [text, ...parts] = page.replaceAll('\n***\n', '\n').split(/^(#+) (.*)\n/m);
  const open: Section[] = [{ level: 0, title: '', text, children: [] }];
  for (let i = 0; i < parts.length; i += 3) {
    const [hashes, title, body] = parts.slice(i, i + 3);
    const section = { level: hashes.length, title, text: body.trim(), children: [] };
    while (open[open.length - 1].level >= section.level) open.pop();
    open[open.length - 1].children.push(section);
    open.push(section);
  }
  return open[0];
}

/** An overload that says nothing new joins the signature of the one before. So do further errors. */
function joinRepeats(sections: Section[]): Section[] {
  const joined: Section[] = [];
  for (const section of sections) {
    const last = joined.at(-1);
    const [, signature, description] = CODE.exec(section.text) ?? [];
    if (last?.title === section.title && last.text.endsWith(description)) {
      last.text = last.text.replace('\n```', () => `\n${signature}\n\`\`\``);
      last.children.push(...section.children.filter(({ title }) => REPEATS.test(title)));
    } else if (last?.title === 'Throws' && section.title === 'Throws') {
      last.text += `\n\n${section.text}`;
    } else joined.push(section);
  }
  return joined;
}

function keepOnlyLinks(section: Section): void {
  const repeats = section.children.filter(({ title }) => REPEATS.test(title));
  const links = new Set(repeats.flatMap(({ text }) => text.match(/\[`\w+`\]\(.*?\)/g) ?? []));
  if (links.size !== 0) section.text += `\n\nSee ${[...links].join(', ')}.`;
  section.children = section.children.filter((child) => !repeats.includes(child));
}

function tidy(section: Section): void {
  section.children = joinRepeats(section.children.filter(({ title }) => !OF_NO_USE.test(title)));
  keepOnlyLinks(section);
  section.children.forEach(tidy);
  // A lone signature needs no heading of its own.
  const [only, other] = section.children;
  if (other !== undefined || !only?.title.endsWith(' Signature')) return;
  section.text = `${section.text}\n\n${only.text}`.trim();
  section.children = only.children;
}

function print({ title, text, children }: Section, level: number): string {
  const heading = level === 0 ? '' : `${'#'.repeat(level)} ${title}`;
  return [heading, text.trim(), ...children.map((child) => print(child, level + 1))]
    .filter(Boolean)
    .join('\n\n');
}

function listOfMembers({ children }: Section): string {
  const members = children.flatMap((group) =>
    MEMBER_GROUPS.includes(group.title) ? group.children : [],
  );
  const slugger = new GithubSlugger();
  return members.map(({ title }) => `[${title}](#${slugger.slug(title)})`).join(' · ');
}

/** `note` goes after the page's introduction. */
export function tidyPage(page: string, note: string): string {
  const root = parse(page.replace(/(?<=^#+ \\\[|^\[)iterator/gm, 'Symbol.iterator'));
  const [main] = root.children;
  tidy(main);
  main.text = [main.text, note, listOfMembers(main)].filter(Boolean).join('\n\n');
  return `${print(root, 0)}\n`;
}

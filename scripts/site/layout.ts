// What every page of the site shares.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix } from "node:path";
import { escapeHtml } from "./markdown";

const POLICY =
  "default-src 'none'; img-src 'self' data: file:; style-src 'self' 'unsafe-inline' file:; font-src 'self' file:";

const STYLE = `
:root { color-scheme: light; --line: #d9dde2; --soft: #f5f6f8; }
body { margin: 0; font: 16px/1.55 system-ui, sans-serif; color: #1d2329; background: #fff; }
nav { display: flex; flex-wrap: wrap; gap: 0.3em 1.4em; padding: 0.7em 1.2em; border-bottom: 1px solid var(--line); }
nav a:first-child { font-weight: 700; color: inherit; }
main { max-width: 72em; margin: 0 auto; padding: 0.5em 1.2em 4em; }
p, li, blockquote { max-width: 48em; }
a[href] { color: #0060a0; text-decoration: none; }
a[href]:hover { text-decoration: underline; }
h2 { margin-top: 1.8em; border-bottom: 1px solid var(--line); }
img { display: block; max-width: 100%; margin: 1em 0; }
code { font: 0.88em ui-monospace, monospace; overflow-wrap: anywhere; }
pre { padding: 0.7em; background: var(--soft); overflow-x: auto; }
pre code { overflow-wrap: normal; }
blockquote { margin: 1.2em 0 0; padding-left: 0.9em; border-left: 3px solid #0072b2; }
summary { color: #5a6570; font-size: 0.9em; cursor: pointer; }
.scrolls, .katex-display { overflow-x: auto; overflow-y: hidden; }
table { border-collapse: collapse; margin: 0.8em 0; font-size: 0.9em; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3em 0.7em; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
.verdict { padding: 0.1em 0.5em; border-radius: 0.3em; white-space: nowrap; background: #e6e8eb; }
.verdict.supported { background: #cfeee2; }
.verdict.contradicted { background: #fbdcc6; }
.short { white-space: nowrap; }
small { color: #5a6570; }
label { margin-right: 1em; white-space: nowrap; }
:target { scroll-margin-top: 1em; }
`;

const LINKS = {
  "index.html": "rl-replications",
  "notebooks/00-tour.html": "Tour",
  "differences.html": "Papers against their code",
  "docs/statistics.html": "How verdicts are reached",
};

export const tag = (name: string, content: string, attributes: Readonly<Record<string, string>> = {}): string =>
  `<${name}${Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${escapeHtml(value)}"`)
    .join("")}>${content}</${name}>`;

/** A site's files, named by their paths with forward slashes. */
export class Site {
  /** @param pages the path of every page that it will have */
  constructor(
    private readonly folder: string,
    readonly pages: ReadonlySet<string>,
  ) {}

  href(from: string, to: string, anchor: string = ""): string {
    const path = posix.relative(posix.dirname(from), to).split("/").map(encodeURIComponent).join("/");
    return anchor ? `${path}#${encodeURIComponent(anchor)}` : path;
  }

  link(from: string, to: string, text: string, anchor?: string): string {
    return this.pages.has(to) ? tag("a", escapeHtml(text), { href: this.href(from, to, anchor) }) : escapeHtml(text);
  }

  /** Follows a link in the Markdown of `source`, for the page `from`. */
  follow(source: string, href: string, from: string = source): string | undefined {
    const [path, anchor] = href.split("#");
    const page = posix.join(posix.dirname(source), path).replace(/\.(md|ipynb)$/, ".html");
    return this.pages.has(page) ? this.href(from, page, anchor) : undefined;
  }

  write(path: string, content: string | Uint8Array): void {
    const file = join(this.folder, ...path.split("/"));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
  }

  page(path: string, title: string, body: string): void {
    const links = Object.entries(LINKS).filter(([to]) => this.pages.has(to));
    const head = [
      '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
      `<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">`,
      ...["katex/katex.min.css", "style.css"].map(
        (sheet) => `<link rel="stylesheet" href="${this.href(path, sheet)}">`,
      ),
      tag("title", escapeHtml(title)),
    ];
    const nav = tag("nav", links.map(([to, text]) => this.link(path, to, text)).join(""));
    this.write(
      path,
      `<!doctype html>\n<html lang="en">${tag("head", head.join("\n"))}\n${tag("body", nav + tag("main", body))}</html>\n`,
    );
  }

  assets(): void {
    const katex = dirname(createRequire(__filename).resolve("katex/dist/katex.min.css"));
    const fonts = readdirSync(join(katex, "fonts")).filter((name) => name.endsWith(".woff2"));
    for (const name of ["katex.min.css", ...fonts.map((font) => `fonts/${font}`)])
      this.write(`katex/${name}`, readFileSync(join(katex, name)));
    this.write("katex/LICENSE", readFileSync(join(katex, "..", "LICENSE")));
    this.write("style.css", STYLE);
  }
}

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { judgeClaims } from "../../lib/papers/claims";
import type { Paper, Scale } from "../../lib/papers/paper";
import { designOf, StoredResults } from "../../lib/papers/results";
import type { Destination } from "../../lib/papers/setup";
import { isCheckout, workspaceRoot } from "../../lib/support/paths";
import { readText } from "../../lib/support/text";
import { notebookFile, ownOrPackaged, TOUR } from "../notebook/catalogue";
import { type Notebook, readNotebook } from "../notebook/document";
import { type Judged, runsPage, writeRunsPage, writeScoreboard } from "./claim-pages";
import { Site, tag } from "./layout";
import { escapeHtml, renderMarkdown } from "./markdown";
import { differencesIn, notebookPage, writeNotebookPage } from "./notebook-page";

/** The manual's pages, as paths from the top of the workspace. */
function manual(): string[] {
  const folder = ownOrPackaged("docs");
  const pages = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".md")) : [];
  return [...pages.map((name) => `docs/${name}`), "environment.md"].filter((path) => existsSync(ownOrPackaged(path)));
}

const asPage = (path: string): string => path.replace(/\.md$/, ".html");

function writeManualPage(site: Site, path: string): void {
  const text = readText(ownOrPackaged(path));
  const html = renderMarkdown(text, (href) => {
    const file = posix.join(posix.dirname(path), href);
    if (!/^figures\/.*\.svg$/.test(file) || !existsSync(ownOrPackaged(file))) return site.follow(path, href);
    site.write(file, readFileSync(ownOrPackaged(file)));
    return href;
  });
  site.page(asPage(path), /^# (.*)/.exec(text)?.[1] ?? path, html);
}

function writeDifferences(site: Site, notebooks: readonly (readonly [Paper, Notebook | undefined])[]): void {
  const path = "differences.html";
  const sections = notebooks.flatMap(([{ id, title, citation }, notebook]) => {
    const text = notebook && differencesIn(notebook);
    if (text === undefined) return [];
    const heading = tag("h2", site.link(path, notebookPage(id), `${id}: ${title}`), { id });
    return [
      heading +
        tag("p", tag("small", escapeHtml(citation))) +
        renderMarkdown(text, (href) => site.follow(notebookPage(id), href, path)),
    ];
  });
  const introduction =
    "# Papers against their code\n\nEvery difference that we found between a paper and its released code, and what we did about it. " +
    "Where we found no code, the table has what the paper leaves open.";
  site.page(path, "Papers against their code", [renderMarkdown(introduction), ...sections].join("\n"));
}

/** Verdicts come from the store as it is now, and each paper's page from its notebook as it was last executed. */
export async function buildSite(
  folder: string,
  papers: readonly Paper[],
  source: Destination,
  scale: Scale,
): Promise<number> {
  const executed = (id: string): Notebook | undefined => {
    const file = source.folder === workspaceRoot() ? notebookFile(id) : join(source.folder, "notebooks", `${id}.ipynb`);
    return existsSync(file) ? readNotebook(file) : undefined;
  };
  const [tour, notebooks] = [executed(TOUR), papers.map((paper) => [paper, executed(paper.id)] as const)];
  const pages = papers.flatMap(({ id }) => [notebookPage(id), runsPage(id)]);
  const site = new Site(
    folder,
    new Set([
      "index.html",
      "differences.html",
      ...pages,
      ...manual().map(asPage),
      ...(tour ? [notebookPage(TOUR)] : []),
    ]),
  );

  const judged: Judged[] = [];
  for (const [paper, notebook] of notebooks) {
    const results = new StoredResults(await designOf(paper, scale), source.store);
    const runs = site.link(notebookPage(paper.id), runsPage(paper.id), "The runs behind each claim");
    const heading = notebook ? "" : tag("h1", escapeHtml(paper.title)) + tag("p", "It has no executed notebook.");
    const lead = heading + tag("p", `${tag("small", escapeHtml(`${paper.title}. ${paper.citation}`))}<br>${runs}`);
    const places = writeNotebookPage(
      site,
      paper.id,
      paper.title,
      notebook ?? { cells: [], nbformat: 4, nbformat_minor: 5 },
      lead,
    );
    judged.push({ paper, results, places, verdicts: judgeClaims(results) });
  }
  for (const each of judged) writeRunsPage(site, each, source.store, isCheckout ? "npm start --" : "npx replicate");
  if (tour) writeNotebookPage(site, TOUR, "The tour", tour);
  for (const path of manual()) writeManualPage(site, path);
  writeDifferences(site, notebooks);
  writeScoreboard(site, judged);
  site.assets();
  return judged.flatMap(({ verdicts }) => verdicts).length;
}

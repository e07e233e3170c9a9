// An executed notebook as a page: its prose and outputs, with the code folded away.
import { type Cell, type Multiline, type Notebook, type Output, textOf } from "../notebook/document";
import { type Site, tag } from "./layout";
import { escapeHtml, renderMarkdown } from "./markdown";

export const notebookPage = (id: string): string => `notebooks/${id}.html`;

/** Where a claim stands on its paper's page. `figure` is the first in its section, or else the last before it. */
export type ClaimPlaces = Map<string, { readonly anchor: string; readonly figure?: string }>;

const textIn = (output: Output, type: string): string | undefined =>
  output.data?.[type] === undefined ? undefined : textOf(output.data[type] as Multiline);

export function writeNotebookPage(
  site: Site,
  id: string,
  title: string,
  notebook: Notebook,
  lead: string = "",
): ClaimPlaces {
  const [path, places] = [notebookPage(id), new Map() as ClaimPlaces];
  const prose = (text: string): string => renderMarkdown(text, (href) => site.follow(path, href));
  let [count, section] = [
    0,
    { figures: [] as string[], tables: [] as string[], inherited: undefined as string | undefined },
  ];

  function shown(output: Output): string {
    const [svg, markdown, plain] = ["image/svg+xml", "text/markdown", "text/plain"].map((type) => textIn(output, type));
    const anchor = `output-${++count}`;
    if (svg !== undefined) {
      // As a picture, an SVG can run no script and fetch nothing.
      const file = `figures/${id}/${count}.svg`;
      site.write(file, svg);
      section.figures.push(anchor);
      return `<img id="${anchor}" src="${site.href(path, file)}" alt="${escapeHtml(plain ?? "Figure")}">`;
    }
    if (markdown === undefined) return tag("pre", escapeHtml(plain ?? textOf(output.text ?? "")));
    const claim = /^> .*\n\n\*\*(.+?): [a-z-]+\.\*\*/.exec(markdown)?.[1];
    if (claim) places.set(claim, { anchor, figure: section.figures[0] ?? section.tables[0] ?? section.inherited });
    else if (markdown.includes("\n| :-")) section.tables.push(anchor);
    return tag("div", prose(markdown), { id: anchor });
  }

  function cellHtml({ cell_type: kind, source, outputs = [] }: Cell): string {
    const text = textOf(source);
    if (kind !== "code") {
      if (/^#{2,3} /m.test(text))
        section = {
          figures: [],
          tables: [],
          inherited: /^## /m.test(text) ? undefined : (section.figures.at(-1) ?? section.inherited),
        };
      return prose(text);
    }
    return (
      tag("details", tag("summary", "code") + tag("pre", tag("code", escapeHtml(text)))) + outputs.map(shown).join("\n")
    );
  }

  const [first = "", ...rest] = notebook.cells.map(cellHtml);
  site.page(path, title, [first, lead, ...rest].join("\n"));
  return places;
}

/** The Markdown under the heading "Where … differ". */
export function differencesIn({ cells }: Notebook): string | undefined {
  const prose = cells.filter((cell) => cell.cell_type === "markdown").map((cell) => textOf(cell.source));
  return prose
    .join("\n\n")
    .split(/^(?=## )/m)
    .find((part) => /^## Where .* differ\n/.test(part))
    ?.replace(/^.*\n/, "");
}

import { createHash } from "node:crypto";
import { InputError, messageOf } from "../support/errors";
import { THEME } from "./theme";

/** A Vega-Lite specification with its data inline. */
export type FigureSpec = Readonly<Record<string, unknown>>;

interface TextItem {
  readonly fontSize?: number;
  readonly fontWeight?: string | number;
}

/** Roughly Helvetica's widths. Measuring the installed fonts would lay a figure out differently on each machine. */
function textWidth({ fontSize = 11, fontWeight }: TextItem, text: unknown): number {
  let ems = 0;
  for (const letter of String(text ?? "").trim()) {
    if (/[ iIjlft.,:;'!|()[\]/r-]/.test(letter)) ems += 0.32;
    else if (/[mwMW%@—\u2E80-\u{10FFFF}]/u.test(letter)) ems += 0.95;
    else ems += /\p{Lu}/u.test(letter) ? 0.72 : 0.57;
  }
  return Math.ceil(ems * fontSize * (fontWeight === "bold" ? 1.08 : 1));
}

/** Rounds coordinates, and renames the ids that Vega counts up through the life of a process. */
function canonical(svg: string): string {
  const round = (digits: string): string => String(Number(Number(digits).toFixed(3)));
  const ids: string[] = [];
  const inTags = (text: string, change: (tag: string) => string): string => text.replace(/<[^>]+>/g, change);
  const numbered = inTags(svg, (tag) =>
    tag
      .replace(/ (?:d|transform|[xy][12]?|width|height|offset)="[^"]*"/g, (attribute) =>
        attribute.replace(/\d+(?:\.\d+)?e-\d+|\d+\.\d{4,}/g, round).replace(/-0(?![.\d])/g, "0"),
      )
      .replace(
        /(?<= id="|url\(#)(?:clip|gradient_)\d+/g,
        (id) => `\0${ids.includes(id) ? ids.indexOf(id) : ids.push(id) - 1}`,
      ),
  );
  // Figures that are inlined in one page share its ids.
  const prefix = createHash("sha256").update(numbered).digest("hex").slice(0, 8);
  return `${numbered.replaceAll("\0", `f${prefix}-`)}\n`;
}

/** Draws a figure in the project's theme. The same specification always gives the same bytes. */
export async function renderSvg(spec: FigureSpec): Promise<string> {
  const [vega, vegaLite] = await Promise.all([import("vega"), import("vega-lite")]);
  (vega as unknown as { textMetrics: { width: typeof textWidth } }).textMetrics.width = textWidth;
  // Vega logs an error and draws what it can, which would pass for a figure.
  const errors: unknown[] = [];
  const logger = vega.logger(vega.Error);
  logger.error = (error: unknown) => (errors.push(error), logger);
  try {
    type Compile = Parameters<typeof vegaLite.compile>;
    const options = { config: structuredClone(THEME), logger } as Compile[1];
    const compiled = vegaLite.compile(structuredClone(spec) as unknown as Compile[0], options).spec;
    const view = new vega.View(vega.parse(compiled), { renderer: "none", logger });
    const svg = await view.toSVG().finally(() => view.finalize());
    if (errors.length > 0) throw errors[0];
    // XML has no way to write most control characters.
    return canonical(svg.replace(/(?![\t\n\r])\p{Cc}/gu, "\uFFFD"));
  } catch (error) {
    throw new InputError(`The figure cannot be drawn: ${messageOf(error).slice(0, 300)}`, { cause: error });
  }
}

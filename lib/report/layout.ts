// What the chart builders share: titles, panels and the legend of methods.
import { InputError } from "../support/errors";
import { seriesStyles } from "./colours";
import type { FigureSpec } from "./svg";

export interface ChartOptions {
  readonly title?: string;
  /** The place to say what an interval is, and over how many seeds. */
  readonly subtitle?: string | readonly string[];
  /** Of one panel, in pixels. */
  readonly width?: number;
  readonly height?: number;
  /** Panels in a row, where rows have a `facet`. */
  readonly columns?: number;
  /** Gives each panel its own range of values. */
  readonly independentScales?: boolean;
}

export interface Faceted {
  /** The title of the row's panel. Panels, like labels, come in order of first appearance. */
  readonly facet?: string;
}

export function distinct<T>(values: readonly T[]): T[] {
  return [...new Set(values)];
}

export function hasFacets(rows: readonly Faceted[]): boolean {
  return rows.some(({ facet }) => facet !== undefined);
}

/** Encodings that tell labels apart. Those that a mark uses merge into one legend. */
export function labelEncodings(rows: readonly { label: string }[]): Record<"color" | "strokeDash" | "shape", object> {
  const domain = distinct(rows.map(({ label }) => label));
  const styles = seriesStyles(domain);
  const by = (range: unknown[]): object => ({ field: "label", type: "nominal", title: null, scale: { domain, range } });
  return {
    color: by(styles.map(({ colour }) => colour)),
    strokeDash: by(styles.map(({ dash }) => dash)),
    shape: by(styles.map(({ shape }) => shape)),
  };
}

/**
 * Draws `panel` once, or once for each facet of `rows`.
 * @param ownScales the channels that `independentScales` frees
 */
export function inPanels(
  rows: readonly Faceted[],
  panel: object,
  options: ChartOptions,
  ownScales: readonly string[],
): FigureSpec {
  const { title, subtitle, columns, independentScales } = options;
  if (rows.length === 0) throw new InputError(`The figure ${title ? `"${title}" ` : ""}has no rows to draw.`);
  // Vega-Lite drops a heading whose text is empty, and its subtitle with it.
  const heading = title || subtitle ? { title: { text: title || " ", subtitle } } : {};
  if (!hasFacets(rows)) return { ...heading, data: { values: rows }, ...panel };

  const facets = distinct(rows.map(({ facet }) => facet));
  const independent = Object.fromEntries(ownScales.map((channel) => [channel, "independent"]));
  return {
    ...heading,
    data: { values: rows.map((row) => ({ ...row, panel: facets.indexOf(row.facet) })) },
    facet: {
      field: "panel",
      type: "ordinal",
      title: null,
      header: { labelExpr: `${JSON.stringify(facets.map((facet) => facet ?? ""))}[datum.value]` },
    },
    columns: columns ?? (facets.length === 4 ? 2 : 3),
    spec: panel,
    resolve: { scale: independentScales ? independent : {}, axis: { x: "independent" } },
  };
}

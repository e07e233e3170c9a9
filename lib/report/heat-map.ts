import { type ChartOptions, type Faceted, distinct, inPanels } from "./layout";
import type { FigureSpec } from "./svg";
import { INK } from "./theme";

export interface GridCell extends Faceted {
  /** Row 0 is at the top. */
  readonly row: number;
  readonly column: number;
  /** A cell without one, such as a wall, is grey. */
  readonly value?: number | null;
  /** Written in the cell: a letter for start or goal, or an arrow for the policy. */
  readonly text?: string;
  /** A fixed colour in place of the value's, as for lava. */
  readonly colour?: string;
}

export interface HeatMapOptions extends ChartOptions {
  readonly valueTitle: string;
  readonly xTitle?: string;
  readonly yTitle?: string;
  readonly domain?: readonly [number, number];
  /** Spreads the colours logarithmically, for counts. Zero is allowed. */
  readonly log?: boolean;
}

/** Values on a grid of square cells. */
export function heatMap(cells: readonly GridCell[], options: HeatMapOptions): FigureSpec {
  const rows = cells.map((cell) => ({ ...cell, value: Number.isFinite(cell.value) ? cell.value : null }));
  const indices = (field: "row" | "column"): number[] =>
    distinct(cells.map((cell) => cell[field])).sort((a, b) => a - b);
  const side = Math.max(2, Math.min(26, Math.floor((options.width ?? 300) / indices("column").length)));
  const along = (field: "row" | "column", title: string): object => ({
    field,
    type: "ordinal",
    title,
    scale: { domain: indices(field) },
    axis: { labelAngle: 0, labelOverlap: true, ticks: false, domain: false, labelPadding: 4 },
  });
  const scale = { type: options.log ? "symlog" : "linear", domain: options.domain, clamp: true };
  const largest = options.domain?.[1] ?? rows.reduce((most, { value }) => Math.max(most, value ?? 0), 0);
  const decades = [0, ...Array.from({ length: 16 }, (_, power) => 10 ** power)].filter((tick) => tick <= largest);
  const legend = {
    gradientLength: 120,
    ...(options.log && largest >= 10 && { values: decades, labelExpr: "format(datum.value, '~s')" }),
  };
  const written = { transform: [{ filter: "isValid(datum.text)" }], encoding: { text: { field: "text" } } };
  const font = { type: "text", fontSize: Math.round(0.55 * side), fontWeight: "bold" };
  const panel = {
    width: side * indices("column").length,
    height: options.height ?? side * indices("row").length,
    encoding: { x: along("column", options.xTitle ?? "column"), y: along("row", options.yTitle ?? "row") },
    layer: [
      { transform: [{ filter: "!isValid(datum.value)" }], mark: { type: "rect", color: "#DDDDDD" } },
      {
        transform: [{ filter: "isValid(datum.value) && !isValid(datum.colour)" }],
        mark: "rect",
        encoding: { color: { field: "value", type: "quantitative", title: options.valueTitle, scale, legend } },
      },
      { transform: [{ filter: "isValid(datum.colour)" }], mark: { type: "rect", fill: { expr: "datum.colour" } } },
      // A white outline keeps the text legible on every colour.
      { ...written, mark: { ...font, stroke: "#FFFFFF", strokeWidth: 2.5, strokeJoin: "round" } },
      { ...written, mark: { ...font, color: INK } },
    ],
  };
  return inPanels(rows, panel, options, ["color"]);
}

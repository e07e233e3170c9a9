// Builders from plain rows to Vega-Lite specifications, which a caller may still change before drawing them.
import { InputError } from "../support/errors";
import { seriesStyles } from "./colours";
import { type ChartOptions, type Faceted, distinct, hasFacets, inPanels, labelEncodings } from "./layout";
import type { FigureSpec } from "./svg";
import { INK } from "./theme";

interface Interval {
  readonly low?: number;
  readonly high?: number;
}

export interface AxisOptions extends ChartOptions {
  readonly xTitle: string;
  readonly yTitle: string;
}

type Range = readonly [number, number];

/** A value that is not finite, as from a diverged run, leaves a gap. */
function finite(value: number | undefined): number | null {
  return value !== undefined && Number.isFinite(value) ? value : null;
}

function quantity(field: string, title: string, scale: object = {}): object {
  return { field, type: "quantitative", title, scale };
}

export interface CurvePoint extends Faceted, Interval {
  readonly label: string;
  readonly x: number;
  readonly y: number;
  /** Gives each seed of a label its own line. */
  readonly seed?: number;
}

export interface CurveOptions extends AxisOptions {
  readonly yDomain?: Range;
  readonly logX?: boolean;
  readonly logY?: boolean;
  /** A dotted horizontal line, such as the optimal return. */
  readonly reference?: { readonly y: number; readonly label: string };
}

/** A line for each label, in a band from `low` to `high`. */
export function learningCurves(points: readonly CurvePoint[], options: CurveOptions): FigureSpec {
  const labels = distinct(points.map(({ label }) => label));
  const styles = seriesStyles(labels);
  const rows = points.map((point) => ({
    ...point,
    // A band carries its colour, since a scale of its own would either join the lines' legend or switch it off.
    colour: styles[labels.indexOf(point.label)].colour,
    y: finite(point.y),
    low: finite(point.low),
    high: finite(point.high),
  }));
  const { color, strokeDash } = labelEncodings(rows);
  const { yDomain, logX, logY, reference } = options;
  const x = {
    ...quantity("x", options.xTitle, { type: logX ? "log" : "linear", nice: false, zero: false }),
    axis: { labelExpr: "abs(datum.value) >= 1000 && datum.label ? format(datum.value, '~s') : datum.label" },
  };
  const y = (field: string): object =>
    quantity(field, options.yTitle, { type: logY ? "log" : "linear", zero: false, domain: yDomain });
  const bySeed = points.some(({ seed }) => seed !== undefined) && { detail: { field: "seed" } };
  const clip = yDomain !== undefined;
  const layer: object[] = [
    {
      mark: { type: "area", opacity: 0.16, clip },
      encoding: { x, y: y("low"), y2: { field: "high" }, fill: { field: "colour", scale: null } },
    },
    { mark: { type: "line", clip }, encoding: { x, y: y("y"), stroke: color, strokeDash, ...bySeed } },
  ];
  if (reference) {
    const once = {
      transform: [{ aggregate: [{ op: "count", as: "count" }] }],
      encoding: { y: { datum: reference.y, type: "quantitative" } },
    };
    layer.push(
      { ...once, mark: { type: "rule", color: INK, strokeDash: [2, 3] } },
      { ...once, mark: { type: "text", text: reference.label, x: 4, dy: -6, align: "left", fontSize: 10 } },
    );
  }
  const [width, height] = hasFacets(rows) ? [240, 160] : [440, 260];
  const panel = { width: options.width ?? width, height: options.height ?? height, layer };
  return {
    ...inPanels(rows, panel, options, ["x", "y"]),
    config: { legend: { symbolType: "stroke", symbolSize: 500, symbolStrokeWidth: 2 } },
  };
}

export interface PointEstimate extends Faceted, Interval {
  readonly label: string;
  readonly estimate: number;
  /** The paper's value, where it is comparable. */
  readonly published?: number;
}

export interface EstimateOptions extends ChartOptions {
  readonly xTitle: string;
  readonly xDomain?: Range;
}

/** A row for each label: our estimate with its interval, and the published value as a hollow diamond. */
export function pointEstimates(estimates: readonly PointEstimate[], options: EstimateOptions): FigureSpec {
  const rows = estimates.map((row) => ({
    ...row,
    estimate: finite(row.estimate),
    low: finite(row.low),
    high: finite(row.high),
    published: finite(row.published),
  }));
  const labels = distinct(rows.map(({ label }) => label));
  const color = { ...labelEncodings(rows).color, legend: null };
  const x = (field: string): object =>
    quantity(field, options.xTitle, { zero: false, domain: options.xDomain, padding: 8, nice: false });
  const hasPublished = rows.some(({ published }) => published !== null);
  const source = (datum: string): object => ({
    datum,
    scale: { domain: ["ours", "published"], range: ["circle", "diamond"] },
    legend: hasPublished
      ? {
          title: null,
          symbolStrokeColor: INK,
          symbolFillColor: { expr: `datum.value === "ours" ? "${INK}" : "transparent"` },
        }
      : null,
  });
  const panel = {
    width: options.width ?? (hasFacets(rows) ? 240 : 380),
    height: options.height ?? 24 * labels.length,
    encoding: {
      y: {
        field: "label",
        type: "nominal",
        title: null,
        scale: { domain: labels },
        axis: { ticks: false, labelPadding: 6 },
      },
    },
    layer: [
      { mark: { type: "rule", strokeWidth: 2 }, encoding: { x: x("low"), x2: { field: "high" }, color } },
      {
        mark: { type: "point", filled: true, size: 60, opacity: 1 },
        encoding: { x: x("estimate"), color, shape: source("ours") },
      },
      {
        mark: { type: "point", stroke: INK, strokeWidth: 1.2, size: 110, opacity: 1 },
        encoding: { x: x("published"), shape: source("published") },
      },
    ],
  };
  return inPanels(rows, panel, options, ["x"]);
}

export interface Bar extends Faceted, Interval {
  readonly label: string;
  /** The place on the x axis, where the labels' bars stand side by side. */
  readonly group: string | number;
  readonly value: number;
}

export function groupedBars(bars: readonly Bar[], options: AxisOptions): FigureSpec {
  const rows = bars.map((bar) => ({ ...bar, value: finite(bar.value), low: finite(bar.low), high: finite(bar.high) }));
  const groups = distinct(rows.map(({ group }) => group));
  if (groups.every((group) => typeof group === "number")) groups.sort((a, b) => Number(a) - Number(b));
  const width = options.width ?? (hasFacets(rows) ? 240 : 440);
  const isCrowded = groups.some((group) => 6.5 * String(group).length > width / groups.length);
  const panel = {
    width,
    height: options.height ?? (hasFacets(rows) ? 160 : 240),
    encoding: {
      x: {
        field: "group",
        type: "ordinal",
        title: options.xTitle,
        scale: { domain: groups },
        axis: { labelAngle: isCrowded ? -40 : 0 },
      },
      xOffset: { field: "label", type: "nominal", scale: { domain: distinct(rows.map(({ label }) => label)) } },
    },
    layer: [
      {
        mark: "bar",
        encoding: { y: { ...quantity("value", options.yTitle), stack: null }, color: labelEncodings(rows).color },
      },
      { mark: { type: "rule", color: INK }, encoding: { y: quantity("low", options.yTitle), y2: { field: "high" } } },
    ],
  };
  return inPanels(rows, panel, options, ["y"]);
}

export interface Sample extends Faceted {
  readonly label: string;
  readonly value: number;
}

export interface HistogramOptions extends ChartOptions {
  readonly xTitle: string;
  /** By default 1 for a few whole numbers, and otherwise a round width that gives about ten bins. */
  readonly binWidth?: number;
}

const MOST_BINS = 200;

/** The share of each label's samples in each bin, as grouped bars. */
export function histogram(samples: readonly Sample[], options: HistogramOptions): FigureSpec {
  const values = samples.map(({ value }) => value);
  if (values.length === 0 || !values.every(Number.isFinite))
    throw new InputError("A histogram needs samples, all of them finite.");
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const areWhole = values.every(Number.isInteger);
  const width =
    options.binWidth ?? (areWhole && most - least <= 20 ? 1 : Number(((most - least) / 10).toPrecision(1)) || 1);
  // The nudge keeps 0.3 in the bin from 0.3, although 0.3 / 0.1 falls short of 3.
  const binOf = (value: number): number => Math.floor(value / width + 1e-9);
  const [first, count] = [binOf(least), binOf(most) - binOf(least) + 1];
  if (!(width > 0 && count <= MOST_BINS))
    throw new InputError(`binWidth must be positive and give at most ${MOST_BINS} bins, unlike ${width}.`);
  const edge = (bin: number): string => String(Number(((first + bin) * width).toPrecision(12))).replace("-", "−");

  const series = new Map<string, { sample: Sample; counts: number[]; total: number }>();
  for (const sample of samples) {
    const key = JSON.stringify([sample.facet, sample.label]);
    const tally = series.get(key) ?? { sample, counts: new Array<number>(count).fill(0), total: 0 };
    tally.counts[binOf(sample.value) - first]++;
    tally.total++;
    series.set(key, tally);
  }
  const bars = [...series.values()].flatMap(({ sample: { label, facet }, counts, total }) =>
    counts.map((inBin, bin) => ({
      label,
      facet,
      group: areWhole && width === 1 ? edge(bin) : `[${edge(bin)}, ${edge(bin + 1)})`,
      value: inBin / total,
    })),
  );
  return groupedBars(bars, { ...options, yTitle: "share of samples" });
}

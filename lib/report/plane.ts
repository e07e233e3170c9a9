// Square panels of a plane, each with any of: a field in bands of colour, walls, circles, lines and dots.
import { clamp, median, range } from "../support/numbers";
import { outlines } from "./contours";
import { type ChartOptions, inPanels } from "./layout";
import type { FigureSpec } from "./svg";
import { INK } from "./theme";

export type Point = readonly [number, number];
type Range = readonly [number, number];

export interface PlanePanel {
  readonly title: string;
  /** An even grid over the whole panel, row after row from the first end of `yDomain`. */
  readonly field?: { readonly values: readonly number[]; readonly columns: number };
  /** The centres of squares of side 1. */
  readonly walls?: readonly Point[];
  /** Filled like walls. */
  readonly polygons?: readonly (readonly Point[])[];
  readonly circles?: readonly { readonly centre: Point; readonly radius: number }[];
  readonly lines?: readonly { readonly points: readonly Point[]; readonly colour: string }[];
  /** Dots outside the panel are drawn on its edge. */
  readonly dots?: readonly { readonly points: readonly Point[]; readonly colour: string }[];
  /** Dots that take their colour from the scale of the fields. */
  readonly valuedDots?: readonly { readonly point: Point; readonly value: number }[];
}

export interface PlaneOptions extends ChartOptions {
  readonly xTitle: string;
  readonly yTitle: string;
  readonly xDomain: Range;
  /** From the bottom of a panel to its top. */
  readonly yDomain: Range;
  readonly valueTitle?: string;
  /** By default the range of all values. */
  readonly valueDomain?: Range;
  /** One of Vega's colour schemes; by default viridis. */
  readonly scheme?: string;
  /** Below 1, the fields are pale enough for dots of any colour. */
  readonly fieldOpacity?: number;
  /** The width of every dot, in pixels. */
  readonly dotSize?: number;
}

/** The first two of every `stride` numbers of a flat list. */
export function asPoints(values: ArrayLike<number>, stride: number = 2): Point[] {
  return range(values.length / stride).map((index) => [values[stride * index], values[stride * index + 1]]);
}

const BANDS = 12;
const [FEWEST_IN_A_PILE, PILE_RADIUS] = [10, 0.01];

/** Where nearly all of many places on the unit square coincide, and so would pass for a single dot. */
function pileOf(places: readonly Point[]): Point | undefined {
  const [x, y] = [0, 1].map((axis) => median(places.map((place) => place[axis])));
  const near = places.filter((place) => Math.hypot(place[0] - x, place[1] - y) <= PILE_RADIUS).length;
  return near >= Math.max(FEWEST_IN_A_PILE, 0.9 * places.length) ? [x, y] : undefined;
}

/** One mark. All the dots of a series are one path, which keeps a figure of thousands of them small. */
interface Drawing {
  readonly kind: "band" | "wall" | "line" | "dots" | "valued" | "pile";
  readonly path: string;
  readonly colour?: string;
  readonly value?: number;
}

function drawings(panel: PlanePanel, { xDomain, yDomain }: PlaneOptions, [least, most]: Range): Drawing[] {
  // A symbol's path runs from −1 to 1 across the panel, and downwards.
  const across = (share: number): string => (2 * clamp(share, 0, 1) - 1).toFixed(3);
  const place = (x: number, y: number): string => `${across(x)},${across(1 - y)}`;
  const shareOf = (value: number, [from, to]: Range): number => (value - from) / (to - from);
  const at = ([x, y]: Point): string => place(shareOf(x, xDomain), shareOf(y, yDomain));
  const finite = (points: readonly Point[]): Point[] => points.filter((point) => point.every(Number.isFinite));
  const line = (points: readonly Point[]): string =>
    finite(points).length > 0 ? `M${finite(points).map(at).join("L")}` : "";
  const dots = (points: readonly Point[]): string =>
    finite(points)
      .map((point) => `M${at(point)}h0`)
      .join("");
  const pile = (points: readonly Point[]): string => {
    const shares = finite(points).map(([x, y]): Point => [
      clamp(shareOf(x, xDomain), 0, 1),
      clamp(shareOf(y, yDomain), 0, 1),
    ]);
    const centre = pileOf(shares);
    // A disc that overhung the panel would push its title up.
    const inset = (share: number): number => clamp(share, 0.04, 0.96);
    return centre ? `M${place(inset(centre[0]), inset(centre[1]))}h0` : "";
  };
  const around = ([x, y]: Point, radius: number, corners: number, turn: number = 0): Point[] =>
    range(corners + 1).map((corner) => {
      const angle = (2 * Math.PI * (corner + turn)) / corners;
      return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    });
  const bandValue = (band: number): number => least + ((most - least) * band) / BANDS;
  const bandOf = (value: number): number => clamp(Math.floor(BANDS * shareOf(value, [least, most])), 0, BANDS - 1);

  const { field, walls = [], polygons = [], circles = [], lines = [], valuedDots = [] } = panel;
  const bands = range(field ? BANDS : 0).map((band): Drawing => {
    const { values, columns } = field as NonNullable<typeof field>;
    const onPanel = ([column, row]: Point): string =>
      place(column / (columns - 1), row / (values.length / columns - 1));
    const rings = outlines(values, columns, band === 0 ? -Infinity : bandValue(band));
    return {
      kind: "band",
      value: bandValue(band + 0.5),
      path: rings.map((ring) => `M${ring.map(onPanel).join("L")}Z`).join(""),
    };
  });
  const all: Drawing[] = [
    ...bands,
    {
      kind: "wall",
      path: [...walls.map((centre) => around(centre, Math.SQRT1_2, 4, 0.5)), ...polygons].map(line).join(""),
    },
    ...range(BANDS).map((band): Drawing => {
      const points = valuedDots.filter(({ value }) => bandOf(value) === band).map(({ point }) => point);
      return { kind: "valued", value: bandValue(band + 0.5), path: dots(points) };
    }),
    { kind: "line", colour: INK, path: circles.map(({ centre, radius }) => line(around(centre, radius, 32))).join("") },
    ...lines.map(({ points, colour }): Drawing => ({ kind: "line", colour, path: line(points) })),
    ...(panel.dots ?? []).map(({ points, colour }): Drawing => ({ kind: "dots", colour, path: dots(points) })),
    ...(panel.dots ?? []).map(({ points, colour }): Drawing => ({ kind: "pile", colour, path: pile(points) })),
  ];
  return all.filter(({ path }) => path !== "");
}

function valueRange(panels: readonly PlanePanel[]): Range {
  const values = panels
    .flatMap(({ field, valuedDots = [] }) => [...(field?.values ?? []), ...valuedDots.map(({ value }) => value)])
    .filter(Number.isFinite);
  const [least, most] = [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  return values.length === 0 ? [0, 1] : [least, most > least ? most : least + 1];
}

export function planePanels(panels: readonly PlanePanel[], options: PlaneOptions): FigureSpec {
  const { xDomain, yDomain, valueDomain = valueRange(panels), width: side = 170, fieldOpacity = 1 } = options;
  const centre = { x: (xDomain[0] + xDomain[1]) / 2, y: (yDomain[0] + yDomain[1]) / 2 };
  const rows = panels.flatMap((panel) => [
    // The frame gives even an empty panel a row.
    ...drawings(panel, options, valueDomain).map((drawing) => ({ ...drawing, ...centre, facet: panel.title })),
    { kind: "frame", path: "M-1,-1H1V1H-1Z", ...centre, facet: panel.title },
  ]);
  const axis = (field: string, title: string, domain: Range): object => ({
    ...{ field, type: "quantitative", title, scale: { domain, nice: false, zero: false } },
    axis: { grid: false, tickCount: 4 },
  });
  const byValue = {
    ...{ field: "value", type: "quantitative", title: options.valueTitle ?? null },
    ...{ scale: { domain: valueDomain, scheme: options.scheme ?? "viridis" }, legend: { gradientLength: 120 } },
  };
  const ownColour = { stroke: { field: "colour", type: "nominal", scale: null } };
  const layer = (kind: string, mark: object, encoding: object = {}): object[] =>
    rows.some((row) => row.kind === kind)
      ? [
          {
            transform: [{ filter: { field: "kind", equal: kind } }],
            mark: { type: "point", size: side * side, opacity: 1, ...mark },
            encoding,
          },
        ]
      : [];
  const dot = { strokeCap: "round", strokeJoin: "round", strokeWidth: options.dotSize ?? 3 };
  const panel = {
    width: side,
    height: side,
    encoding: {
      x: axis("x", options.xTitle, xDomain),
      y: axis("y", options.yTitle, yDomain),
      shape: { field: "path", type: "nominal", scale: null },
    },
    layer: [
      ...layer("band", { filled: true, strokeWidth: 0 }, { color: byValue }),
      ...layer("frame", { fill: "#FFFFFF", fillOpacity: 1 - fieldOpacity, stroke: "#888888", strokeWidth: 1 }),
      ...layer("wall", { fill: "#C8C8C8", strokeWidth: 0 }),
      ...layer("valued", { ...dot, strokeWidth: options.dotSize ?? 4 }, { color: byValue }),
      ...layer("line", { strokeWidth: 1.1, strokeJoin: "round" }, ownColour),
      ...layer("dots", { ...dot, strokeOpacity: 0.85 }, ownColour),
      ...layer("pile", { ...dot, strokeWidth: 14, strokeOpacity: 0.6 }, ownColour),
    ],
  };
  const subtitle = rows.some(({ kind }) => kind === "pile")
    ? [options.subtitle ?? [], "A large disc is nearly all the dots, in one place"].flat()
    : options.subtitle;
  const figure = inPanels(rows, panel, { ...options, subtitle }, []);
  // A symbol's bounds are taken to be wider than its path, which would push the panels apart.
  return {
    ...figure,
    bounds: "flush",
    spacing: { row: 78, column: 16 },
    config: { legend: { gradientOpacity: fieldOpacity } },
  };
}

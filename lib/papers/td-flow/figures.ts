import { ARENA, REACH_TARGETS, WALL_REACH, WALL_WIDTH } from "../../envs/point-mass";
import { mean } from "../../evaluation/statistics";
import { learningCurves, pointEstimates } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels, type Point } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { ArmResults, Results } from "../paper";
import { publishedTables } from "../published";
import { armEstimates, describeSeeds, type Measure, measured, metricOf, summarise, withInterval } from "../summaries";
import { distances, VARIANCE_DISCOUNTS } from "./claims";
import { gradientVariances } from "./exact";
import { atDiscount, COUPLED, curved, discountsAt, FLOWS, sweptModels, TD2_CFM, TD_CFM } from "./experiments";
import { cappedDistance } from "./measures";

const EDGE = ARENA + 0.01;
export const ROOM_AXES = { xTitle: "x", yTitle: "y", xDomain: [-EDGE, EDGE], yDomain: [-EDGE, EDGE] } as const;

function roomPanel(title: string, lines: NonNullable<PlanePanel["lines"]> = []): PlanePanel {
  const arm: Point[] = [
    [WALL_WIDTH, WALL_WIDTH],
    [WALL_WIDTH, WALL_REACH],
    [-WALL_WIDTH, WALL_REACH],
  ];
  const quarter = (points: readonly Point[]): Point[] => points.map(([x, y]) => [-y, x]);
  const cross = [arm, quarter(arm), quarter(quarter(arm)), quarter(quarter(quarter(arm))), [arm[0]]].flat();
  return { title, lines: [{ points: cross, colour: PALETTE.grey }, ...lines] };
}

/** Predicted positions in the colour of `label`, over the true ones in black. */
export function futuresPanel(
  title: string,
  label: string,
  { futures = [], trueFutures = [], start }: Readonly<Record<string, readonly number[] | undefined>>,
): PlanePanel {
  const size = start?.length ?? 4;
  return {
    ...roomPanel(title),
    circles: asPoints(start ?? [], size).map((centre) => ({ centre, radius: 0.015 })),
    dots: [
      { points: asPoints(trueFutures, size), colour: PALETTE.black },
      { points: asPoints(futures, size), colour: label.startsWith("MC") ? PALETTE.grey : methodColour(label) },
    ],
  };
}

const FUTURES_NOTE =
  "Seed 1, from the circled start. True futures are black, and predictions beyond the room lie on its edge";

export function futuresByDiscount(results: Results): FigureSpec {
  const discounts = discountsAt(results.scale);
  const arms = results.arms("horizons");
  const panels = discounts.flatMap((discount) =>
    sweptModels(results.scale).map((model) => {
      const { runs } = arms.find(({ arm }) => arm.label === atDiscount(model, discount)) as ArmResults;
      return futuresPanel(`${model}, γ = ${discount}`, model, runs[0].samples);
    }),
  );
  return planePanels(panels, {
    ...ROOM_AXES,
    title: "Predicted futures over the true ones, as γ grows",
    subtitle: FUTURES_NOTE,
    columns: panels.length / discounts.length,
  });
}

export function futuresByModel(results: Results): FigureSpec {
  const panels = results.arms("loop").map(({ arm, runs }) => futuresPanel(arm.label, arm.label, runs[0].samples));
  return planePanels(panels, { ...ROOM_AXES, title: "Every model at γ = 0.99", subtitle: FUTURES_NOTE, columns: 4 });
}

export function horizons(results: Results): FigureSpec {
  const measures: Record<string, Measure> = {
    "Earth mover's distance": cappedDistance,
    "Squared error of the value": metricOf("valueError"),
  };
  const points = Object.entries(measures).flatMap(([facet, measure]) =>
    sweptModels(results.scale).flatMap((label) =>
      discountsAt(results.scale).map((discount) => {
        // The errors span powers of ten, so they are averaged as logarithms.
        const { estimate, low, high } = summarise(
          measured(results, "horizons", atDiscount(label, discount), measure).map(Math.log),
        );
        return {
          facet,
          label,
          x: Math.round(1 / (1 - discount)),
          y: Math.exp(estimate),
          low: Math.exp(low),
          high: Math.exp(high),
        };
      }),
    ),
  );
  return learningCurves(points, {
    ...{
      title: "Errors by horizon",
      subtitle: describeSeeds(results.arms("horizons")).replace("Mean", "Geometric mean"),
    },
    ...{
      xTitle: "horizon, 1 / (1 − γ)",
      yTitle: "error",
      logX: true,
      logY: true,
      independentScales: true,
      width: 280,
      height: 220,
    },
  });
}

/** @param published a table of `data/published` with the same rows */
export function accuracyTable(results: Results, experiment: string, published: string): Table {
  const [arms, { values, source }] = [results.arms(experiment), publishedTables("td-flow")[published]];
  const measures = [
    ["distance", cappedDistance, 3],
    ["likelihood", metricOf("negativeLogLikelihood"), 2],
    ["value error", metricOf("valueError"), 0],
  ] as const;
  return {
    caption: `${describeSeeds(arms)}; lower is better. Published values (${source}) come from far larger networks, another policy and other data.`,
    columns: [
      "model",
      ...measures.flatMap(([name, , digits]) => [
        name === "likelihood" ? "−log likelihood" : name,
        { header: `published ${name}`, digits },
      ]),
    ],
    rows: arms.map(({ arm, runs }) => [
      arm.label,
      ...measures.flatMap(([name, measure, digits]) => [
        name === "likelihood" && arm.method !== "td-flow" ? null : withInterval(runs.map(measure), digits),
        values[arm.label]?.[name],
      ]),
    ]),
  };
}

export function accuracy(results: Results): FigureSpec {
  const arms = results.arms("loop");
  const stay = { label: "Predicting the start", ...summarise(arms[0].runs.map(metricOf("stayDistance"))) };
  const estimates = armEstimates(arms, cappedDistance, () => "").map((row) => ({ ...row, facet: undefined }));
  return pointEstimates([...estimates, stay], {
    title: "The loop at γ = 0.99",
    subtitle: describeSeeds(arms),
    xTitle: "earth mover's distance",
  });
}

export function paths(results: Results): FigureSpec {
  const estimates = FLOWS.flatMap((label) => [
    { label, ...summarise(distances(results, label)) },
    { label: curved(label), ...summarise(distances(results, curved(label), "curved")) },
  ]);
  return pointEstimates(estimates, {
    title: "Straight and curved paths",
    subtitle: describeSeeds(results.arms("curved")),
    xTitle: "earth mover's distance, counted up to 1",
  });
}

export function varianceTable(): Table {
  const rules = { [TD_CFM]: "fresh", [COUPLED]: "coupled", [TD2_CFM]: "field" } as const;
  return {
    caption: "The variance of one sample's gradient, where the target network is an exact Gaussian flow",
    columns: ["bootstrap", ...VARIANCE_DISCOUNTS.map((discount) => ({ header: `γ = ${discount}`, digits: 3 }))],
    rows: Object.entries(rules).map(([label, rule]) => [label, ...gradientVariances(rule, VARIANCE_DISCOUNTS)]),
  };
}

export function planning(results: Results): FigureSpec {
  const panels = results.arms("gpi").map(({ arm, runs }) => ({
    ...roomPanel(
      `${arm.label}: ${mean(runs.map(metricOf("finalReturn"))).toFixed(0)}`,
      runs.map(({ samples }) => ({ points: asPoints(samples["path 0"] ?? [], 4), colour: methodColour(arm.label) })),
    ),
    circles: [{ centre: REACH_TARGETS.get(arm.task) as Point, radius: 0.015 }],
  }));
  return planePanels(panels, {
    ...ROOM_AXES,
    title: "Reaching the top right room",
    subtitle: "The first episode of each seed, and the mean return of all",
    columns: 3,
    width: 220,
  });
}

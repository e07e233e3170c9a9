import { PROBED_HORIZONS } from "../../algorithms/dhmbpo/probes";
import { type CurvePoint, learningCurves } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import { armsTable } from "../comparisons";
import type { Results } from "../paper";
import { publishedTables } from "../published";
import { describeSeeds, meanCurves, metricOf, runsLabelled, summarise } from "../summaries";
import { area, flopsOf, probed } from "./claims";
import { DHMBPO, TASKS, TITLES, WITHOUT_DR } from "./experiments";

export function curves(results: Results): FigureSpec {
  const points = TASKS.flatMap((task) =>
    meanCurves(results.arms(task), "evaluationReturn", () => TITLES[task]).map((point) => ({
      ...point,
      x: point.x * (task === "cartpole" ? 2 : 1),
    })),
  );
  return learningCurves(points, {
    ...{ title: "Test return", subtitle: describeSeeds(results.arms("hopper")), independentScales: true },
    ...{ xTitle: "steps of the simulator", yTitle: "return", width: 320, height: 220 },
  });
}

export const scoreTable = (results: Results, task: (typeof TASKS)[number]): Table =>
  armsTable(
    results.arms(task),
    {
      "mean test return": [area, 0],
      "final return": [metricOf("finalReturn"), 0],
      "CPU seconds": [({ cpuSeconds }) => cpuSeconds, 0],
    },
    `On ${TITLES[task]}.`,
  );

export function states(results: Results): FigureSpec {
  const [{ samples }] = runsLabelled(results, "hopper", DHMBPO);
  const sources = [
    ["The replay", samples.replayStates, methodColour(WITHOUT_DR)],
    ["Distribution rollouts", samples.rolloutStates, methodColour(DHMBPO)],
    ["The policy, on the real task", samples.policyStates, PALETTE.black],
  ] as const;
  return planePanels(
    sources.map(([title, values, colour]) => ({ title, dots: [{ points: asPoints(values), colour }] })),
    {
      ...{
        title: "Hopper's states after training",
        subtitle: "Seed 1, 300 of each",
        width: 200,
        columns: 3,
        dotSize: 3,
      },
      ...{ xTitle: "height", yTitle: "forward speed", xDomain: [0.7, 1.8], yDomain: [-2, 4] },
    },
  );
}

function sampleCurve(
  results: Results,
  sample: string,
  xs: readonly number[],
  label: string,
  facet?: string,
): CurvePoint[] {
  return xs.map((x, at) => {
    const { estimate, low, high } = summarise(probed(results, ({ samples }) => samples[sample]?.[at] ?? NaN));
    return { label, facet, x, y: estimate, low, high };
  });
}

export function gradients(results: Results): FigureSpec {
  const panels = {
    gradientShift: "Distance from the gradient at T = 9",
    gradientError: "Standard error",
    gradientBias: "The paper's Bias",
  };
  return learningCurves(
    Object.entries(panels).flatMap(([sample, facet]) => sampleCurve(results, sample, PROBED_HORIZONS, DHMBPO, facet)),
    {
      ...{ title: "The actor's gradient on Hopper", subtitle: describeSeeds(results.arms("hopper")) },
      ...{ xTitle: "T", yTitle: "size", independentScales: true },
    },
  );
}

export function critics(results: Results): FigureSpec {
  const updates = runsLabelled(results, "hopper", DHMBPO)[0].samples.criticUpdates;
  return learningCurves(
    [
      ...sampleCurve(results, "criticErrorWithRollouts", updates, DHMBPO),
      ...sampleCurve(results, "criticErrorWithout", updates, WITHOUT_DR),
    ],
    {
      ...{ title: "New critics for a frozen actor and model", subtitle: describeSeeds(results.arms("hopper")) },
      ...{ xTitle: "updates", yTitle: "median relative error of Q̂" },
    },
  );
}

export const costTable = (results: Results): Table => ({
  caption: "Matrix products of one update on cartpole, with its share of a distribution rollout",
  columns: ["method", { header: "million operations", digits: 1 }],
  rows: [DHMBPO, WITHOUT_DR].map((label) => [label, flopsOf(results, label) / 1e6]),
});

export function fullSize(results: Results): FigureSpec {
  const { x, y } = results.arms("full-size")[0].runs[0].curves.evaluationReturn;
  const theirs = Number(publishedTables("dhmbpo").early.values.Hopper?.DHMBPO);
  return learningCurves(
    x.map((step, at) => ({ label: DHMBPO, x: step, y: y[at] })),
    {
      ...{
        title: "Hopper with the released networks",
        subtitle: "One seed, ten test episodes a point",
        xTitle: "steps",
        yTitle: "return",
      },
      reference: { y: theirs, label: "the authors' mean at 20,000 steps" },
    },
  );
}

export function fullSizeTable(results: Results): Table {
  const [{ metrics, cpuSeconds }] = results.arms("full-size")[0].runs;
  const { early, spread } = publishedTables("dhmbpo");
  return {
    caption: "Hopper's return after 20,000 steps",
    columns: ["ours, one seed", "the authors' mean", "their deviation over seeds", "our CPU minutes"].map((header) => ({
      header,
      digits: 0,
    })),
    rows: [[metrics.finalReturn, early.values.Hopper?.DHMBPO, spread.values.Hopper?.DHMBPO, cpuSeconds / 60]],
  };
}

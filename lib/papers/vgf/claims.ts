import { returnWith } from "../../algorithms/loops/offline-probes";
import { FOOTHILL } from "../../datasets/generated/bandits";
import { mean } from "../../evaluation/statistics";
import { atLeast, atMost, type Check, exact, exceeds } from "../../evaluation/verdict";
import { asPoints, type Point } from "../../report/plane";
import type { RunResult } from "../../runs/result";
import { variant } from "../labels";
import { type Claim, claimsOn, type Results } from "../paper";
import { curveMean, type Measure, measured, metricOf } from "../summaries";
import { CASES, largestBoundRatio } from "./exact";
import { atTest, BC, BEST_OF_N, FQL, VGF } from "./experiments";

/** Three and a half deviations of the data. */
export const DATA_RADIUS = 0.28;

export const outsideShare: Measure = ({ samples }) =>
  mean(
    asPoints(samples.actions ?? []).map(([x, y]) =>
      Number([FOOTHILL, -FOOTHILL].every((centre) => Math.hypot(x - centre, y - centre) > DATA_RADIUS)),
    ),
  );

/** Each kept particle's places, from its start to the one that is played. */
export function pathsOf({ spec, samples }: RunResult): Point[][] {
  const [points, length] = [asPoints(samples.paths ?? []), 1 + (spec.settings.testSteps as number)];
  return points.flatMap((_, at) => (at % length === 0 ? [points.slice(at, at + length)] : []));
}

const smallerSide: Measure = (run) => {
  const upper = mean(pathsOf(run).map((path) => Number(path[path.length - 1][0] + path[path.length - 1][1] > 0)));
  return Math.min(upper, 1 - upper);
};

export const returnAt = (testSteps?: number): Measure =>
  metricOf(testSteps === undefined ? "finalReturn" : returnWith(atTest(testSteps)));
export const returns = (results: Results, experiment: string, label: string, testSteps?: number): number[] =>
  measured(results, experiment, label, returnAt(testSteps));
export const withBudget = (trainSteps: number): string => variant(VGF, "L", trainSteps);

const lead = (results: Results, experiment: string, other: string, margin: number = 0): Check =>
  exceeds(`return: ${VGF} − ${other}`, returns(results, experiment, VGF), returns(results, experiment, other), {
    margin,
  });

/** One set of weights is scored at each L, so the scores are paired. */
function stepsHelp(results: Results, experiment: string, label: string, better: number, worse: number): Check {
  return exceeds(
    `return at L = ${better} − at ${worse}`,
    returns(results, experiment, label, better),
    returns(results, experiment, label, worse),
    { paired: true },
  );
}

/** A twentieth of the cube's range of returns. */
const NEARLY = -2.5;
const standIn = claimsOn("stand-in");

export const claims: readonly Claim[] = [
  claimsOn("exact")("P1", "The transport budget bounds how far the particles move", "Theorem 1", () => [
    exact(
      `by how much the largest ratio to the bound exceeds 1, in ${CASES} cases`,
      Math.max(0, largestBoundRatio() - 1),
      0,
      0,
    ),
  ]),
  standIn("C1", "VGF leaves the data, and beats best-of-N, which cannot", "Figure 2 and Theorem 2", (results) => [
    lead(results, "bandit", BEST_OF_N, 0.15),
    atLeast("VGF's share outside the data", measured(results, "bandit", VGF, outsideShare), 0.5),
    atMost("best-of-20's", measured(results, "bandit", BEST_OF_N, outsideShare), 0.1),
  ]),
  standIn("C2", "On the bandit, VGF beats a tuned FQL", "Figure 2", (results) => [lead(results, "bandit", FQL)]),
  standIn("C3", "The number of steps regularises: more help, until there are too many", "Figure 5", (results) =>
    [
      [5, 20],
      [1, 0],
      [2, 1],
      [3, 2],
      [5, 3],
    ].map(([better, worse]) => stepsHelp(results, "bandit", VGF, better, worse)),
  ),
  standIn("C4", "Both modes survive the transport", "Section 3.2", (results) => [
    atLeast("the share of particles on the emptier side", measured(results, "bandit", VGF, smallerSide), 0.25),
  ]),
  standIn("C5a", "Over many steps, VGF beats cloning and best-of-N", "Table 2", (results) =>
    [BEST_OF_N, BC].map((other) => lead(results, "cube", other)),
  ),
  standIn("C5b", "There, it matches FQL", "Table 2", (results) => [lead(results, "cube", FQL, NEARLY)]),
  standIn("C6a", "Transport in the critic's target helps", "Figure 4", (results) => [
    exceeds(
      "return without test steps: one training step − none",
      returns(results, "budgets", withBudget(1), 0),
      returns(results, "budgets", withBudget(0), 0),
    ),
  ]),
  standIn("C6b", "Transport when acting helps", "Figure 5", (results) => [
    stepsHelp(results, "budgets", withBudget(1), 2, 0),
  ]),
  standIn("C7a", "Online fine-tuning improves VGF", "Figure 3", (results) => [
    exceeds("return: online − offline", returns(results, "online", VGF), returns(results, "cube", VGF), {
      paired: true,
    }),
  ]),
  standIn("C7b", "Online, it is at least as good as FQL", "Figure 3", (results) => {
    const [own, other] = [VGF, FQL].map((label) => measured(results, "online", label, curveMean("evaluationReturn")));
    return [exceeds(`mean return over the curve: ${VGF} − ${FQL}`, own, other)];
  }),
];

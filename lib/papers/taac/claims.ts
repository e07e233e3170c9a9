import { mean } from "../../evaluation/statistics";
import { atLeast, exact, exceeds, within } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { curveMean, type Measure, measured, metricOf } from "../summaries";
import { CASES, fixedPointErrors } from "./exact";
import { LONG, METHOD_LABELS, ONE_STEP, RANDOM, SAC, TAAC, UNCORRECTED } from "./experiments";

export const TASKS = ["car", "pendulum"];

export const cellsVisited: Measure = ({ samples }) => (samples.visits ?? []).filter((visits) => visits > 0).length;

/** 1 if the last three evaluations on the car average 80. */
export const solved: Measure = ({ curves }) => Number(mean(curves.evaluationReturn?.y.slice(-3) ?? [0]) >= 80);

/** Section 5.3: 0 is a random policy's return, and 1 the best final mean among the eight methods. */
export function normalised(results: Results, task: string, measure: Measure): Measure {
  const least = mean(measured(results, task, RANDOM, metricOf("meanTrainingReturn")));
  const most = Math.max(...METHOD_LABELS.map((label) => mean(measured(results, task, label, metricOf("finalReturn")))));
  return (run) => (measure(run) - least) / (most - least);
}

export const areaOn = (results: Results, task: string): Measure =>
  normalised(results, task, curveMean("evaluationReturn"));
export const areas = (results: Results, task: string, label: string): number[] =>
  measured(results, task, label, areaOn(results, task));

/** The mean over both tasks, for each seed that both have. */
export function meanAreas(results: Results, label: string): number[] {
  const [car, pendulum] = TASKS.map((task) => areas(results, task, label));
  return pendulum.map((area, seed) => (area + car[seed]) / 2);
}

export function repeatShares(results: Results, task: string, metric: string = "repeatShare"): number[] {
  const succeeded = measured(results, task, TAAC, task === "car" && results.scale !== "smoke" ? solved : () => 1);
  return measured(results, task, TAAC, metricOf(metric)).filter((_, seed) => succeeded[seed]);
}

const scaledDown = claimsOn("scaled-down");

export const claims: readonly Claim[] = [
  claimsOn("exact")(
    "P1",
    "Compare-through is unbiased off-policy, and plain N-step returns are not",
    "Theorem 1",
    () => [
      ...[1, 3, 10].map((steps) =>
        exact(
          `N = ${steps}: its largest error in ${CASES} random tables`,
          Math.max(...fixedPointErrors(steps, true)),
          0,
          1e-8,
        ),
      ),
      exact(
        "the tables in which plain 10-step returns err by over 0.001",
        fixedPointErrors(10, false).filter((error) => error > 1e-3).length,
        CASES,
        5,
      ),
    ],
  ),
  claimsOn("paper-scale")("C1", "A random TAAC covers more states than a random SAC", "Figure 4", (results) => [
    exceeds(
      `cells visited: ${TAAC} − ${SAC}`,
      measured(results, "coverage", TAAC, cellsVisited),
      measured(results, "coverage", SAC, cellsVisited),
    ),
  ]),
  scaledDown("C2a", "TAAC solves the mountain car more often than SAC", "Figure 9", (results) => [
    exceeds(
      `share of seeds: ${TAAC} − ${SAC}`,
      measured(results, "car", TAAC, solved),
      measured(results, "car", SAC, solved),
    ),
  ]),
  scaledDown("C2b", "It solves it reliably", "Figure 9", (results) => [
    atLeast("share of seeds", measured(results, "car", TAAC, solved), 0.7),
  ]),
  scaledDown("C3", "There, none of the other seven learns clearly faster", "Table 2", (results) =>
    METHOD_LABELS.filter((label) => label !== TAAC).map((other) =>
      exceeds(`area: ${TAAC} − ${other}`, areas(results, "car", TAAC), areas(results, "car", other), { margin: -0.05 }),
    ),
  ),
  scaledDown("C4", "Compare-through helps", "Table 2", (results) => [
    exceeds(`area on both tasks: ${TAAC} − ${ONE_STEP}`, meanAreas(results, TAAC), meanAreas(results, ONE_STEP)),
  ]),
  scaledDown("C5a", "Long returns without the comparison hurt", "Table 3", (results) => [
    exceeds(
      `area: ${LONG} − ${UNCORRECTED}`,
      areas(results, "pendulum", LONG),
      areas(results, "pendulum", UNCORRECTED),
    ),
  ]),
  scaledDown("C5b", "With it, N hardly matters", "Table 3", (results) => {
    const usual = areas(results, "pendulum", TAAC);
    return [
      within(
        `area: ${LONG} − ${TAAC}`,
        areas(results, "pendulum", LONG).map((area, seed) => area - usual[seed]),
        0,
        0.15,
      ),
    ];
  }),
  scaledDown("C6", "Trained policies still repeat, by a share that depends on the task", "Table 4", (results) => {
    const [car, pendulum] = TASKS.map((task) => repeatShares(results, task));
    return [
      exceeds("repeats: car − pendulum", car, pendulum),
      atLeast("on the car, where it is solved", car, 0.6),
      atLeast("on the pendulum", pendulum, 0.05),
    ];
  }),
];

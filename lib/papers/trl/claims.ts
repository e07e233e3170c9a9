import { type Check, exact, exceeds, within } from "../../evaluation/verdict";
import { range } from "../../support/numbers";
import { variant } from "../labels";
import { type Claim, claimsOn, type Results } from "../paper";
import { measured, metricOf } from "../summaries";
import { CHAIN_LENGTHS, recursionDepths, sweepsToSolve } from "./exact";
import { BC, FBC, IQL, LOOKAHEADS, MC, RANDOM_WAYPOINTS, tdLabel, TRL } from "./experiments";

const withExpectile = (expectile: number): string => variant(TRL, "κ", expectile);
export const withWeight = (weight: number): string => variant(TRL, "λ", weight);

export const errors = (results: Results, experiment: string, label: string): number[] =>
  measured(results, experiment, label, metricOf("distanceError"));
export const greedy = (results: Results, label: string): number[] =>
  measured(results, "grid", label, metricOf("greedySuccess"));
export const success = (results: Results, label: string): number[] =>
  measured(results, "pointmaze", label, metricOf("successRate"));

/** Errors span powers of ten, so they are compared as ratios. */
function errsMore(results: Results, experiment: string, worse: string, better: string, margin: number = 1): Check {
  return exceeds(
    `distance error: ${worse} ÷ ${better}`,
    errors(results, experiment, worse),
    errors(results, experiment, better),
    { ratio: true, margin },
  );
}

const leadOnGrid = (results: Results, other: string, margin: number): Check =>
  exceeds(`greedy success: ${withWeight(2)} − ${other}`, greedy(results, withWeight(2)), greedy(results, other), {
    margin,
  });
const leadInMaze = (results: Results, own: string, other: string, margin: number): Check =>
  exceeds(`success: ${own} − ${other}`, success(results, own), success(results, other), { margin });

const [computed, standIn, scaledDown] = [claimsOn("exact"), claimsOn("stand-in"), claimsOn("scaled-down")];
const LONGEST = 4096;

export const claims: readonly Claim[] = [
  computed("P1", "Splitting a journey at random takes logarithmically many levels", "Theorem A.2", () => {
    const depths = recursionDepths(LONGEST);
    const excess = Math.max(
      ...range(LONGEST).map((below) => depths[below + 1] - Math.log(below + 1) / Math.log(4 / 3)),
    );
    return [exact(`the most by which B(n) exceeds ln n / ln(4/3), for n up to ${LONGEST}`, Math.max(0, excess), 0, 0)];
  }),
  computed(
    "P2",
    "Values spread along a chain of T steps in about log T sweeps, where TD-n needs T / n",
    "Section 4.1",
    () =>
      CHAIN_LENGTHS.flatMap((length) => [
        exact(
          `T = ${length}: TRL's sweeps beyond 6 ln T`,
          Math.max(0, sweepsToSolve(length, null) - 6 * Math.log(length)),
          0,
          0,
        ),
        exact("and the sweeps of TD-4", sweepsToSolve(length, 4), length / 4, 1),
      ]),
  ),
  standIn("C1", "A higher expectile gives truer distances", "Figure 5", (results) => [
    errsMore(results, "table", withExpectile(0.5), withExpectile(0.7)),
    errsMore(results, "table", withExpectile(0.7), withExpectile(0.9)),
  ]),
  standIn("C2", "Waypoints must come from the same trajectory", "Figure 6", (results) => [
    errsMore(results, "table", RANDOM_WAYPOINTS, withExpectile(0.7), 2),
  ]),
  standIn("C3", "Weighting short journeys more gives truer distances", "Figure 7", (results) =>
    [0.7, 2].map((weight) => errsMore(results, "grid", withWeight(0), withWeight(weight))),
  ),
  standIn("C4a", "TRL matches the best TD-n and Monte Carlo, with no n to tune", "Figure 3", (results) =>
    [...LOOKAHEADS.map(tdLabel), MC].map((other) => leadOnGrid(results, other, -0.05)),
  ),
  standIn("C4b", "TRL beats one-step TD", "Figure 3 and Table 1", (results) => [leadOnGrid(results, tdLabel(1), 0)]),
  scaledDown("C5a", "In the point maze, TRL is level with IQL and no worse than cloning", "Table 2", (results) => {
    const iql = success(results, IQL);
    return [
      within(
        `success: ${TRL} − ${IQL}`,
        success(results, TRL).map((rate, seed) => rate - iql[seed]),
        0,
        0.15,
      ),
      leadInMaze(results, TRL, BC, -0.05),
    ];
  }),
  scaledDown("C5b", "There, flow cloning beats TRL", "Table 2", (results) => [leadInMaze(results, FBC, TRL, 0)]),
];

import { TIMED } from "../../algorithms/dfp/timing";
import { PEAK } from "../../envs/bandits";
import { atLeast, type Check, exact, exceeds } from "../../evaluation/verdict";
import { asPoints, type Point } from "../../report/plane";
import { euclidean, median, sum } from "../../support/numbers";
import type { RunResult } from "../../runs/result";
import { variant } from "../labels";
import { type Claim, claimsOn, type Results } from "../paper";
import { curveMean, type Measure, measured, metricOf } from "../summaries";
import { driftedMoments, POOL_SIZES, topKErrors } from "./exact";
import { DFP, MVP, PLAIN_DFP, QC_BFN, TOP_MVP, TOPS } from "./experiments";

export const MODES: readonly Point[] = [-1, 1].flatMap((x) => [-1, 1].map((y): Point => [x * PEAK[0], y * PEAK[1]]));
export const MODE_RADIUS = 0.2;

function modeShares({ samples }: RunResult): number[] {
  const actions = asPoints(samples.actions ?? []);
  return MODES.map(
    (mode) => actions.filter((action) => euclidean(action, mode) <= MODE_RADIUS).length / actions.length,
  );
}

export const onModes: Measure = (run) => sum(modeShares(run));
export const emptiestMode: Measure = (run) => Math.min(...modeShares(run));

/** The success rate, averaged over the online evaluations. */
const onlineSuccess = (results: Results, label: string): number[] =>
  measured(results, "online", label, curveMean("successRate"));

export function topKGain(results: Results, improved: string, plain: string): number[] {
  const without = onlineSuccess(results, plain);
  return onlineSuccess(results, improved).map((rate, seed) => rate - without[seed]);
}

export const milliseconds = (results: Results, work: string): number[] =>
  measured(results, "cost", "Timing", ({ samples }) => median(samples[work]));

const lead = (results: Results, other: string, options: { paired?: boolean; margin?: number } = {}): Check =>
  exceeds(`online success: ${DFP} − ${other}`, onlineSuccess(results, DFP), onlineSuccess(results, other), options);

const [computed, standIn] = [claimsOn("exact"), claimsOn("stand-in")];

export const claims: readonly Claim[] = [
  computed(
    "P1",
    "The printed field carries samples to the improved policy, and needs its repulsion to",
    "Eqs. (8) and (14)",
    () => {
      const { mean, variance } = driftedMoments(true);
      return [
        exact("the particles' mean", mean, 1, 0.1),
        exact("their variance", variance, 1, 0.2),
        exact("their variance without repulsion", driftedMoments(false).variance, 0, 0.5),
      ];
    },
  ),
  computed("P2", "The best K of N tend to the policy cut to its best share", "Proposition 1", () => {
    const errors = topKErrors();
    const slope =
      Math.log(errors[errors.length - 1] / errors[0]) / Math.log(POOL_SIZES[errors.length - 1] / POOL_SIZES[0]);
    return [
      exact("the slope of log error against log N", slope, -0.5, 0.2),
      exact("times that the error rises with N", errors.filter((error, at) => error >= errors[at - 1]).length, 0, 0),
    ];
  }),
  standIn("C1", "One pass clones several modes, from one positive for each state", "Section 3", (results) => [
    atLeast("the share of samples on a mode", measured(results, "modes", DFP, onModes), 0.75),
    atLeast("the share on the emptiest one", measured(results, "modes", DFP, emptiestMode), 0.1),
  ]),
  standIn("C2", "Top-K helps the drifting policy", "Table 2", (results) => [
    lead(results, PLAIN_DFP, { paired: true }),
  ]),
  standIn("C3", "It helps that more than it helps MeanFlow", "Table 2", (results) => [
    exceeds("the gain from top-K: DFP's − MVP's", topKGain(results, DFP, PLAIN_DFP), topKGain(results, TOP_MVP, MVP)),
  ]),
  standIn("C4a", "DFP beats MVP", "Table 1", (results) => [lead(results, MVP)]),
  standIn("C4b", "DFP matches QC-BFN", "Table 1", (results) => [lead(results, QC_BFN, { margin: -0.05 })]),
  standIn("C5", "K and λ are not delicate", "Tables 3 and 4", (results) => {
    const earned = (label: string): number[] => measured(results, "top-k", label, metricOf("finalReturn"));
    const settings = [
      ...TOPS.map((top) => variant(DFP, "K", top)),
      ...[1, 5].map((weight) => variant(DFP, "λ", weight)),
    ];
    return settings.map((label) =>
      exceeds(`reward: ${label} − cloning alone`, earned(label), earned(variant(DFP, "λ", 0)), { paired: true }),
    );
  }),
  claimsOn("paper-scale")("C6", "A decision costs far less than with a flow of ten steps", "Table 9", (results) => [
    exceeds("processor time: QC-BFN ÷ DFP", milliseconds(results, TIMED[1]), milliseconds(results, TIMED[0]), {
      paired: true,
      ratio: true,
      margin: 5,
    }),
  ]),
];

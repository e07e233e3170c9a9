import { returnWith } from "../../algorithms/loops/offline-probes";
import { BOWL_SIZES } from "../../envs/bandits";
import { atLeast, exact, exceeds } from "../../evaluation/verdict";
import { asPoints, type Point } from "../../report/plane";
import type { RunResult } from "../../runs/result";
import { euclidean, sum } from "../../support/numbers";
import { type Claim, claimsOn, type Results } from "../paper";
import { type Measure, measured, metricOf } from "../summaries";
import { effectiveSamples, SHARPNESSES } from "./exact";
import { BEST_OF_32, EXACT_GLOBAL, FLAG, GLOBAL, inDimensions, WITH_BUFFER, withSamples } from "./experiments";

/** The peaks of exp(Q / 0.1) at each of the two states. */
export const TARGET_MODES: readonly (readonly Point[])[] = [
  [
    [0.816, 0],
    [-0.816, 0],
    [0, 0.816],
    [0, -0.816],
  ],
  [
    [-0.496, 0.332],
    [0.332, -0.496],
  ],
];
export const MODE_RADIUS = 0.2;

export function actionsAt({ samples }: RunResult, state: number): Point[] {
  const all = asPoints(samples.actions ?? []);
  return all.slice((state * all.length) / 2, ((state + 1) * all.length) / 2);
}

/** A mode is found if it has a quarter of its fair share. */
export const modesFound: Measure = (run) =>
  sum(
    TARGET_MODES.map((modes, state) => {
      const actions = actionsAt(run, state);
      return modes.filter(
        (mode) =>
          actions.filter((action) => euclidean(action, mode) <= MODE_RADIUS).length >=
          actions.length / modes.length / 4,
      ).length;
    }),
  );

export const [oneSample, bestOf32] = [metricOf("finalReturn"), metricOf(returnWith(BEST_OF_32))];
export const regrets = (results: Results, experiment: string, label: string, metric: string = "regret"): number[] =>
  measured(results, experiment, label, metricOf(metric));

const [standIn, scaledDown] = [claimsOn("stand-in"), claimsOn("scaled-down")];

const beatsGlobal = (id: string, how: string, measure: Measure): Claim =>
  scaledDown(id, `Online, FLAG beats global sampling, playing ${how}`, "Figure 3", (results) => [
    exceeds(
      `return: ${FLAG} − ${GLOBAL}`,
      measured(results, "cheetah", FLAG, measure),
      measured(results, "cheetah", GLOBAL, measure),
    ),
  ]);

export const claims: readonly Claim[] = [
  claimsOn("exact")("P1", "Local weights degenerate more slowly with dimension than global ones", "Section 4.2", () =>
    SHARPNESSES.map((sharpness) => {
      const behind = BOWL_SIZES.filter(
        (size) => effectiveSamples(size, sharpness, true) <= effectiveSamples(size, sharpness, false),
      );
      return exact(
        `at 1 / λ_ref = ${sharpness}, the sizes at which local weights count for no more`,
        behind.length,
        0,
        0,
      );
    }),
  ),
  standIn(
    "C1",
    "With two samples, local sampling keeps the modes that global sampling loses",
    "Figure 1",
    (results) => {
      const [own, other] = [FLAG, GLOBAL].map((label) =>
        measured(results, "multi-goal", withSamples(label, 2), modesFound),
      );
      return [atLeast("modes that FLAG finds, of 6", own, 5), exceeds(`modes: ${FLAG} − ${GLOBAL}`, own, other)];
    },
  ),
  standIn("C2", "With many action dimensions, FLAG beats global sampling", "Figure 3", (results) =>
    [GLOBAL, EXACT_GLOBAL].map((other) =>
      exceeds(
        `regret at d = 38: ${other} − ${FLAG}`,
        regrets(results, "bowls", inDimensions(other, 38)),
        regrets(results, "bowls", inDimensions(FLAG, 38)),
      ),
    ),
  ),
  standIn("C3", "Few samples are enough", "Table 1", (results) => {
    const [few, usual] = [2, 8].map((samples) => regrets(results, "bowl-17", withSamples(FLAG, samples)));
    return [
      atLeast(
        "the fall in regret: N = 2 ÷ N = 8",
        few.map((regret, seed) => (1 - regret) / (1 - usual[seed])),
        0.85,
      ),
    ];
  }),
  standIn("C4", "Sharing a probe at least halves the variance of the weights' density term", "Figure 7", (results) => {
    const [independent, shared] = ["independentVariance", "sharedVariance"].map((metric) =>
      regrets(results, "bowl-17", withSamples(FLAG, 8), metric),
    );
    return [exceeds("variance: independent ÷ shared", independent, shared, { paired: true, ratio: true, margin: 2 })];
  }),
  standIn("C5", "The guidance buffer helps", "Table 3", (results) => {
    const [without, replaying] = [withSamples(FLAG, 8), WITH_BUFFER].map((label) =>
      regrets(results, "bowl-17", label, "meanRegret"),
    );
    return [exceeds("mean regret over training: without − with", without, replaying, { paired: true })];
  }),
  beatsGlobal("C6a", "one sample", oneSample),
  beatsGlobal("C6b", "the best of 32", bestOf32),
];

import { mean } from "../../evaluation/statistics";
import { atLeast, type Check, exact, exceeds, within } from "../../evaluation/verdict";
import { IQL, SFBC } from "../offline/labels";
import { scoreOf, scores } from "../offline/scores";
import type { Claim, Results } from "../paper";
import { propositionViolations, shareNearModes } from "./exact";
import { carDatasets, GAUSSIAN, NEAR_START, VAE } from "./experiments";

type Sides = "both" | "single";

export function carScores(results: Results, sides: Sides, label: string): number[] {
  return results.runs("car", carDatasets(results.scale)[sides], label).map((run) => scoreOf(run));
}

/** For each seed, the mean size of the action where the car starts. */
export function throttle(results: Results, label: string): number[] {
  const runs = results.runs("car", carDatasets(results.scale).both, label);
  return runs.map(({ samples }) => mean((samples[`actions ${NEAR_START}`] ?? [NaN]).map(Math.abs)));
}

function carChecks(results: Results): Check[] {
  const control = atLeast("control: IQL on one side", carScores(results, "single", IQL), 90);
  const checks = [
    exceeds("SfBC − IQL on both sides", carScores(results, "both", SFBC), carScores(results, "both", IQL), {
      margin: 30,
    }),
    atLeast("SfBC on both sides", carScores(results, "both", SFBC), 95),
    atLeast("SfBC on one side", carScores(results, "single", SFBC), 95),
    control,
  ];
  if (control.verdict === "supported") return checks;
  // An IQL that cannot solve even one side says nothing about modes.
  return checks.map((check) => ({
    ...check,
    verdict: "inconclusive",
    rule: `${check.rule} (the control did not hold)`,
  }));
}

export const withCalls = (results: Results, calls: number): number[] =>
  scores(
    results,
    results.scale === "paper" ? "dense" : "twoModes",
    SFBC,
    calls === 15 ? {} : { change: `solverCalls=${calls}` },
  );

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement: "The planning operator is monotone and a contraction, and its fixed point lies between Q^π and Q*",
    source: "Proposition 1",
    evidence: "exact",
    checks: () =>
      Object.entries(propositionViolations(100)).map(([part, worst]) =>
        exact(`${part}: worst violation in 100 MDPs`, worst, 0, 1e-6),
      ),
  },
  {
    id: "C1",
    statement: "SfBC solves the car with data from both sides, where IQL's Gaussian policy fails",
    source: "Table 1",
    evidence: "scaled-down",
    checks: carChecks,
  },
  {
    id: "C2",
    statement: "Near the start SfBC picks extreme actions, where a Gaussian policy averages",
    source: "Figure 3",
    evidence: "scaled-down",
    checks: (results) => [
      exceeds("mean |a|: SfBC − IQL", throttle(results, SFBC), throttle(results, IQL)),
      atLeast("mean |a| of SfBC", throttle(results, SFBC), 0.8),
    ],
  },
  {
    id: "C3",
    statement: "Planning stitches short trips into a long one",
    source: "Figure 4 and Table 4",
    evidence: "stand-in",
    checks(results) {
      const [last, first] = [undefined, "round=1"].map((change) => scores(results, "sparse", SFBC, { change }));
      return [exceeds("K = 6 − K = 1 in the maze", last, first, { margin: 30, paired: true })];
    },
  },
  {
    id: "C4",
    statement: "With dense rewards, planning matters little",
    source: "Figure 4 and Table 4",
    evidence: "stand-in",
    checks(results) {
      const [second, first] = [undefined, "round=1"].map((change) => scores(results, "dense", SFBC, { change }));
      return [
        within(
          "K = 2 − K = 1",
          second.map((score, seed) => score - first[seed]),
          0,
          10,
        ),
      ];
    },
  },
  ...[GAUSSIAN, VAE].map((rival, index): Claim => ({
    id: `C5${"ab"[index]}`,
    statement: `A diffusion is a better behaviour model than a ${["Gaussian", "VAE"][index]}`,
    source: "Table 4",
    evidence: "stand-in",
    checks: (results) => [
      exceeds(
        `SfBC − ${rival}`,
        scores(results, "all", SFBC),
        scores(results, "all", rival, { experiment: "behaviour" }),
      ),
    ],
  })),
  {
    id: "C6a",
    statement: "Even with a perfect model, 5 solver calls miss the data's modes and 15 hit them",
    source: "our reading of Table 2",
    evidence: "exact",
    checks: () => [
      exact("share near a mode with 5 calls", shareNearModes(5), 0, 0.1),
      exact("share near a mode with 15 calls", shareNearModes(15), 1, 0.02),
    ],
  },
  {
    id: "C6b",
    statement: "A trained policy fails with 5 solver calls, and 15 are enough",
    source: "Table 2",
    evidence: "stand-in",
    checks: (results) => [
      exceeds("D = 15 − D = 5", withCalls(results, 15), withCalls(results, 5), { paired: true }),
      exceeds("D = 15 − D = 25", withCalls(results, 15), withCalls(results, 25), { paired: true, margin: -5 }),
    ],
  },
  {
    id: "C7a",
    statement: "SfBC is level with IQL on the dense tasks",
    source: "Table 1",
    evidence: "stand-in",
    checks: (results) => [
      exceeds("SfBC − IQL", scores(results, "dense", SFBC), scores(results, "dense", IQL), { margin: -10 }),
    ],
  },
  {
    id: "C7b",
    statement: "SfBC beats IQL where rewards are sparse",
    source: "Table 1",
    evidence: "stand-in",
    checks: (results) => [exceeds("SfBC − IQL", scores(results, "sparse", SFBC), scores(results, "sparse", IQL))],
  },
];

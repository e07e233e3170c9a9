import { generatedDataset } from "../../datasets/generated";
import { mean } from "../../evaluation/statistics";
import { atLeast, atMost, type Check, exceeds } from "../../evaluation/verdict";
import { variant } from "../labels";
import { ratios, stepTimes } from "../offline/actor-cost";
import { clusterShares, outsideShare, trueReward } from "../offline/bandit-measures";
import { BC, DAC, DIFFUSION_QL, IQL } from "../offline/labels";
import { leadClaims, problemsOf, runsOn, scores } from "../offline/scores";
import type { Claim, Results } from "../paper";
import type { Measure } from "../summaries";
import { GUIDANCES, MINIMUM, TEN_CRITICS, THREE_CLUSTERS, TIMED_STEPS, TWO_CLUSTERS } from "./experiments";

export const onBandit = (results: Results, dataset: string, label: string, measure: Measure): number[] =>
  results.runs("bandits", dataset, label).map(measure);

export const dataReward = (dataset: string): number => mean(generatedDataset(dataset).rewards);

function banditChecks(results: Results, dataset: string, name: string): Check[] {
  const outside = (label: string): number[] => onBandit(results, dataset, label, outsideShare);
  const others = dataset === THREE_CLUSTERS ? (["hard", "denoised"] as const) : (["hard"] as const);
  return [
    atMost(`${name}: soft's share off the data`, outside(GUIDANCES.soft), 0.15),
    ...others.map((other) =>
      exceeds(`${name}: that share, ${other} − soft`, outside(GUIDANCES[other]), outside(GUIDANCES.soft)),
    ),
    atLeast(
      `${name}: soft's reward, against the data's`,
      onBandit(results, dataset, GUIDANCES.soft, trueReward),
      dataReward(dataset),
    ),
  ];
}

export function bias(results: Results, pessimism: number): number[] {
  const runs = runsOn(results, problemsOf(results, "medium")[0], variant(DAC, "ρ", pessimism), "pessimism");
  return runs.map(({ metrics }) => metrics.valueBias ?? NaN);
}

export const costRatio = (results: Results, steps: number): number[] =>
  ratios(stepTimes(results, "soft", steps), stepTimes(results, "denoised", steps));

export const guided = (results: Results, label: string): number[] =>
  scores(results, "dense", label, { experiment: "guidance" });

const withCandidates = (results: Results, count: number): number[] =>
  scores(results, "dense", DAC, count === 10 ? {} : { change: `candidates=${count}` });

export const claims: readonly Claim[] = [
  {
    id: "C1",
    statement: "Soft guidance improves the reward and stays on the data, which hard and denoised guidance leave",
    source: "Figure 2",
    evidence: "scaled-down",
    checks: (results) => [
      ...banditChecks(results, TWO_CLUSTERS, "two clusters"),
      ...banditChecks(results, THREE_CLUSTERS, "three clusters"),
    ],
  },
  {
    id: "C2",
    statement: "Soft guidance keeps both of two equally good modes",
    source: "Figure 2",
    evidence: "scaled-down",
    checks(results) {
      const share = (of: (nearest: readonly number[]) => number): number[] =>
        onBandit(results, THREE_CLUSTERS, GUIDANCES.soft, (run) => of(clusterShares(run).nearest));
      return [
        atLeast(
          "share of the rarer good cluster",
          share(([, first, second]) => Math.min(first, second)),
          0.25,
        ),
        atMost(
          "share of the bad cluster",
          share(([bad]) => bad),
          0.15,
        ),
      ];
    },
  },
  ...leadClaims("C3", DAC, [BC, IQL, DIFFUSION_QL], "dense", "Table 1"),
  {
    id: "C4",
    statement: "Soft guidance beats denoised guidance, and is no worse than hard",
    source: "Table 2",
    evidence: "stand-in",
    checks: (results) => [
      exceeds("soft − denoised", guided(results, GUIDANCES.soft), guided(results, GUIDANCES.denoised)),
      exceeds("soft − hard", guided(results, GUIDANCES.soft), guided(results, GUIDANCES.hard), { margin: -5 }),
    ],
  },
  {
    id: "C5a",
    statement: "The larger ρ, the lower the critic's estimates lie against the true return",
    source: "Section 3.1 and Figure 7",
    evidence: "stand-in",
    checks: (results) => [
      exceeds("bias at ρ = 0 − at ρ = 1", bias(results, 0), bias(results, 1)),
      exceeds("bias at ρ = 1 − at ρ = 4", bias(results, 1), bias(results, 4)),
    ],
  },
  {
    id: "C5b",
    statement: "The lower confidence bound scores above the ensemble's minimum",
    source: "Table 6",
    evidence: "stand-in",
    checks(results) {
      const [bound, minimum] = [TEN_CRITICS, MINIMUM].map((label) =>
        scores(results, "medium", label, { experiment: "pessimism" }),
      );
      return [exceeds("bound − minimum", bound, minimum)];
    },
  },
  {
    id: "C6",
    statement: "Against denoised guidance, a soft step gets ever cheaper as the diffusion steps grow",
    source: "Table 8",
    evidence: "paper-scale",
    checks: (results) => [
      atMost("soft / denoised at T = 100", costRatio(results, 100), 0.2),
      ...TIMED_STEPS.slice(1).map((steps, index) => {
        const [before, after] = [TIMED_STEPS[index], steps].map((at) => costRatio(results, at));
        return exceeds(`that ratio, T = ${TIMED_STEPS[index]} over T = ${steps}`, before, after, {
          paired: true,
          ratio: true,
        });
      }),
    ],
  },
  {
    id: "C7",
    statement: "Choosing among ten candidates helps, and more add little",
    source: "Figure 5",
    evidence: "stand-in",
    checks: (results) => [
      exceeds("10 − 1 candidates", withCandidates(results, 10), withCandidates(results, 1), { paired: true }),
      exceeds("10 − 50 candidates", withCandidates(results, 10), withCandidates(results, 50), {
        paired: true,
        margin: -5,
      }),
    ],
  },
];

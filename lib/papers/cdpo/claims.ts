import { atLeast, type Check, exact, exceeds } from "../../evaluation/verdict";
import { clusterShares, outsideShare } from "../offline/bandit-measures";
import { DAC, DIFFUSION_QL, FBRAC, IQL, TDP, TFP } from "../offline/labels";
import { leadClaims, scores } from "../offline/scores";
import type { Claim, Results } from "../paper";
import type { Measure } from "../summaries";
import { BEST_CLUSTER, EXPLICIT, FOUR_CORNERS, IMPLICIT, NOISY, NOISY_IMPLICIT } from "./bandit";
import { worstDecline } from "./exact";
import { ablated, flowProblems } from "./experiments";

export const insideBest: Measure = (run) => clusterShares(run).inside[BEST_CLUSTER];
export const nearestWorse: Measure = (run) => 1 - clusterShares(run).nearest[BEST_CLUSTER];

export const onBandit = (results: Results, label: string, measure: Measure, experiment: string = "bandit"): number[] =>
  results.runs(experiment, FOUR_CORNERS, label).map(measure);

/** The variants of one seed share their critic, so they are paired. */
function higherShare(results: Results, what: string, measure: Measure, higher: string, lower: string): Check {
  const [a, b] = [higher, lower].map((label) => onBandit(results, label, measure));
  return exceeds(`${what}: ${higher} − ${lower}`, a, b, { paired: true });
}

function banditClaim(id: string, statement: string, checks: Claim["checks"]): Claim {
  return { id, statement, source: "Figure 1", evidence: "scaled-down", checks };
}

const leavesMore = (higher: string, lower: string) => (results: Results) => [
  higherShare(results, "share off the data", outsideShare, higher, lower),
];

export const ablation = (results: Results, label: string): number[] =>
  scores(results, ablated(results.scale), label, { experiment: "ablations" });

export const flow = (results: Results, label: string): number[] =>
  scores(results, flowProblems(results.scale), label, { experiment: "flows" });

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement: "One exact update never does worse than its anchor",
    source: "Theorem 4.1",
    evidence: "exact",
    checks: () => [exact("largest fall of a state's value in 100 MDPs", worstDecline(100), 0, 1e-9)],
  },
  banditClaim("C1", "Only TDP finds the best cluster and stays inside it", (results) => [
    atLeast("TDP's share inside the best cluster", onBandit(results, TDP, insideBest), 0.9),
    ...[NOISY, IMPLICIT, NOISY_IMPLICIT, EXPLICIT].map((other) =>
      higherShare(results, "that share", insideBest, TDP, other),
    ),
  ]),
  {
    id: "C1-full",
    statement: "At the paper's own size, TDP finds the best cluster and stays inside it",
    source: "Figure 1",
    evidence: "paper-scale",
    checks: (results) => [
      atLeast("TDP's share inside the best cluster", onBandit(results, TDP, insideBest, "bandit-full-size"), 0.9),
    ],
  },
  banditClaim(
    "C2a",
    "With the value loss, noisy guidance leaves the data more often than noise-free",
    leavesMore(NOISY, TDP),
  ),
  banditClaim("C2b", "Without the value loss, it does too", leavesMore(NOISY_IMPLICIT, IMPLICIT)),
  banditClaim("C3a", "Guidance alone keeps the worse clusters", (results) => [
    atLeast("Implicit's share nearest a worse cluster", onBandit(results, IMPLICIT, nearestWorse), 0.25),
  ]),
  banditClaim("C3b", "The value loss alone leaves the data more often than TDP", leavesMore(EXPLICIT, TDP)),
  ...leadClaims("C4", TDP, [DAC, DIFFUSION_QL, IQL], "all", "Tables 1 and 2"),
  ...[IMPLICIT, NOISY].map((rival, index): Claim => ({
    id: `C5${"ab"[index]}`,
    statement: ["The value loss helps", "Noise-free guidance helps"][index],
    source: "Tables 4 and 13",
    evidence: "stand-in",
    checks: (results) => [exceeds(`TDP − ${rival}`, ablation(results, TDP), ablation(results, rival))],
  })),
  {
    id: "C6",
    statement: "The idea carries over to flows: TFP beats FBRAC",
    source: "Tables 5 and 6",
    evidence: "stand-in",
    checks: (results) => [exceeds("TFP − FBRAC", flow(results, TFP), flow(results, FBRAC))],
  },
];

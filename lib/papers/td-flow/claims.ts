import { atMost, type Check, exact, exceeds, within } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { measured, metricOf } from "../summaries";
import { gradientVariances, iterationErrors, TARGET } from "./exact";
import { atDiscount, BASE_POLICY, COUPLED, curved, GAN, GPI, TD2_CFM, TD2_DD, TD_CFM, TD_DD, VAE } from "./experiments";
import { cappedDistance } from "./measures";

export const distances = (results: Results, label: string, experiment: string = "loop"): number[] =>
  measured(results, experiment, label, cappedDistance);
export const returns = (results: Results, label: string): number[] =>
  measured(results, "gpi", label, metricOf("finalReturn"));

const logRatios = (a: readonly number[], b: readonly number[]): number[] =>
  a.map((value, seed) => Math.log(value / b[seed]));

/** The models of one seed share their batches, starts and true futures, so they are paired. */
function isWorse(results: Results, worse: string, better: string): Check {
  return exceeds(`distance: ${worse} ÷ ${better}`, distances(results, worse), distances(results, better), {
    paired: true,
    ratio: true,
    margin: 1.5,
  });
}

function gapAt(results: Results, discount: number): number[] {
  const [naive, squared] = [TD_CFM, TD2_CFM].map((label) =>
    distances(results, atDiscount(label, discount), "horizons"),
  );
  return naive.map((value, seed) => value - squared[seed]);
}

const onLoop = claimsOn("scaled-down");

export const VARIANCE_DISCOUNTS = [0.5, 0.9, 0.99];

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement: "The ideal iteration nears the Monte Carlo path by a factor γ each time",
    source: "Theorem 1 and Corollary 1",
    evidence: "exact",
    checks: () =>
      [0.25, 0.5, 1].map((time) => {
        const errors = iterationErrors(0.9, time, 10);
        const slowest = Math.max(...errors.slice(1).map((error, index) => error / errors[index]));
        return exact(
          `at t = ${time}, by how much the slowest factor exceeds γ = 0.9`,
          Math.max(0, slowest - 0.9),
          0,
          1e-6,
        );
      }),
  },
  {
    id: "P2",
    statement: "TD² has less gradient variance than TD-CFM, by a gap that grows as γ²",
    source: "Theorem 2",
    evidence: "exact",
    checks() {
      const [fresh, coupled, field] = (["fresh", "coupled", "field"] as const).map((rule) =>
        gradientVariances(rule, VARIANCE_DISCOUNTS),
      );
      return VARIANCE_DISCOUNTS.flatMap((discount, at) => [
        exact(
          `at γ = ${discount}, the gap ÷ γ² π σ / 2`,
          (fresh[at] - field[at]) / ((discount ** 2 * Math.PI * TARGET.std) / 2),
          1,
          0.03,
        ),
        exact("and by how much the coupled variance exceeds TD-CFM's", Math.max(0, coupled[at] - fresh[at]), 0, 0),
      ]);
    },
  },
  onLoop(
    "C1",
    "TD²-CFM beats TD-CFM at γ = 0.99, and by more than at a short horizon",
    "Figure 2 and Table 1",
    (results) => [
      isWorse(results, TD_CFM, TD2_CFM),
      exceeds("their gap at γ = 0.99 − that at 0.9", gapAt(results, 0.99), gapAt(results, 0.9), { paired: true }),
    ],
  ),
  onLoop("C2", "Along straight paths, coupling is about as good as TD²", "Table 1", (results) => [
    within(
      `log of distance: ${COUPLED} ÷ ${TD2_CFM}`,
      logRatios(distances(results, COUPLED), distances(results, TD2_CFM)),
      0,
      Math.log(1.5),
    ),
  ]),
  onLoop("C3a", "Curved paths break TD-CFM(C)", "Table 2", (results) => [
    exceeds("distance: curved ÷ straight", distances(results, curved(COUPLED), "curved"), distances(results, COUPLED), {
      paired: true,
      ratio: true,
      margin: 2,
    }),
  ]),
  onLoop("C3b", "They do not harm TD²-CFM", "Table 2", (results) => [
    atMost(
      "log of distance: curved ÷ straight",
      logRatios(distances(results, curved(TD2_CFM), "curved"), distances(results, TD2_CFM)),
      Math.log(1.3),
    ),
  ]),
  onLoop("C4", "For diffusions too, TD² beats plain bootstrapping", "Table 1", (results) => [
    isWorse(results, TD_DD, TD2_DD),
  ]),
  onLoop("C5a", "TD²-CFM beats a GAN", "Table 1", (results) => [isWorse(results, GAN, TD2_CFM)]),
  onLoop("C5b", "TD²-CFM beats a VAE", "Table 1", (results) => [isWorse(results, VAE, TD2_CFM)]),
  {
    id: "C6",
    statement: "Planning with the model improves on the base policy",
    source: "Figure 3",
    evidence: "stand-in",
    checks: (results) => [
      exceeds(`return: ${GPI} ÷ ${BASE_POLICY}`, returns(results, GPI), returns(results, BASE_POLICY), {
        paired: true,
        ratio: true,
        margin: 1.1,
      }),
    ],
  },
];

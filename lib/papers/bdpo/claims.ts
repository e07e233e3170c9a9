import { atLeast, atMost, type Check, exact, exceeds } from "../../evaluation/verdict";
import { variant } from "../labels";
import { ratios, stepTimes } from "../offline/actor-cost";
import { BDPO, DAC, DIFFUSION_QL, IQL } from "../offline/labels";
import { leadClaims, scores } from "../offline/scores";
import type { Claim, Results } from "../paper";
import type { Measure } from "../summaries";
import { chainErrors, type ChainErrors } from "./exact";
import { EIGHT_GAUSSIANS, etas, JUDGED_SETS, keptLevels, SIMPLE_ACTORS } from "./experiments";
import { modeError, modeShares, relativeDistance } from "./targets";

export const inPlane = (results: Results, dataset: string, label: string, measure: Measure): number[] =>
  results.runs("energy", dataset, label).map(measure);

export const setName = (dataset: string): string => dataset.replace("energy-", "");

export const valueSpread = (results: Results, level: number): number[] =>
  inPlane(results, EIGHT_GAUSSIANS, BDPO, ({ metrics }) => metrics[`valueSpread ${level}`] ?? NaN);

export const swept = (results: Results, symbol: string, value: number): number[] =>
  scores(results, "medium", variant(BDPO, symbol, value), { experiment: "sweeps" });

const costGrowth = (results: Results, actor: string): number[] =>
  ratios(stepTimes(results, actor, 50), stepTimes(results, actor, 5));

/** For a claim that needs any `count` of its checks: those that come nearest to supporting it. */
function strongest(count: number, checks: readonly Check[]): Check[] {
  const rank = ({ verdict }: Check): number =>
    ["supported", "inconclusive", "contradicted", "not-run"].indexOf(verdict);
  return checks.toSorted((a, b) => rank(a) - rank(b)).slice(0, count);
}

const THEORY: Readonly<Record<keyof ChainErrors, string>> = {
  optimum: "policy iteration ends in the tilted actions (Theorem 4.2)",
  tightness: "there the paths diverge as much as the actions",
  decomposition: "the steps' divergences sum to the paths' (Eq. 11)",
  bound: "the paths never diverge less than the actions",
  improvement: "no round lowers any V (Proposition 4.4)",
};

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement: "Penalising whole denoising paths has the same optimum as penalising actions",
    source: "Theorem 4.2 and Proposition 4.4",
    evidence: "exact",
    checks: () =>
      Object.entries(chainErrors(100)).map(([name, error]) => exact(THEORY[name as keyof ChainErrors], error, 0, 1e-6)),
  },
  {
    id: "C1",
    statement: "BDPO samples the tilted target",
    source: "Figures 4 and 5",
    evidence: "scaled-down",
    checks: (results) => [
      atMost(
        "8gaussians: total variation of the modes' shares",
        inPlane(results, EIGHT_GAUSSIANS, BDPO, modeError),
        0.15,
      ),
      atMost(
        "8gaussians: share off every mode",
        inPlane(results, EIGHT_GAUSSIANS, BDPO, (run) => modeShares(run).outside),
        0.05,
      ),
      ...JUDGED_SETS.slice(1).map((dataset) =>
        atMost(
          `${setName(dataset)}: distance to the target, over the data's`,
          inPlane(results, dataset, BDPO, relativeDistance),
          0.25,
        ),
      ),
    ],
  },
  {
    id: "C2",
    statement: "At the same temperature, DAC ends further from the target on at least two of three sets",
    source: "Figure 14",
    evidence: "scaled-down",
    checks: (results) =>
      strongest(
        2,
        JUDGED_SETS.map((dataset) => {
          const [dac, bdpo] = [DAC, BDPO].map((label) => inPlane(results, dataset, label, relativeDistance));
          return exceeds(`${setName(dataset)}: DAC's distance over BDPO's`, dac, bdpo, { ratio: true });
        }),
      ),
  },
  {
    id: "C3",
    statement: "The diffusion value sharpens as the noise falls",
    source: "Figure 4",
    evidence: "scaled-down",
    checks(results) {
      const levels = keptLevels(results.scale);
      return levels
        .slice(1)
        .map((level, index) =>
          exceeds(
            `deviation of V at n = ${level} − at n = ${levels[index]}`,
            valueSpread(results, level),
            valueSpread(results, levels[index]),
            { paired: true },
          ),
        );
    },
  },
  ...leadClaims("C4", BDPO, [IQL, DIFFUSION_QL, DAC], "all", "Table 1"),
  {
    id: "C5",
    statement: "On data with several modes, the diffusion actor beats a Gaussian and a deterministic one",
    source: "Figure 8",
    evidence: "stand-in",
    checks: (results) =>
      SIMPLE_ACTORS.map((rival) =>
        exceeds(
          `BDPO − ${rival}`,
          scores(results, "mixed", BDPO),
          scores(results, "mixed", rival, { experiment: "actors" }),
        ),
      ),
  },
  {
    id: "C6",
    statement: "η has an optimum in between: too small collapses, and too large only clones",
    source: "Figure 6",
    evidence: "stand-in",
    checks(results) {
      const [small, middle, large] = etas(results.scale);
      return [small, large].map((end) =>
        exceeds(`η = ${middle} − η = ${end}`, swept(results, "η", middle), swept(results, "η", end)),
      );
    },
  },
  {
    id: "C7",
    statement: "BDPO's actor step costs the same for any number of denoising steps, while Diffusion-QL's grows",
    source: "Table 2",
    evidence: "paper-scale",
    checks: (results) => [
      atMost("BDPO: time at N = 50 over N = 5", costGrowth(results, "bdpo"), 1.3),
      atLeast("Diffusion-QL: time at N = 50 over N = 5", costGrowth(results, "diffusion-ql"), 4),
    ],
  },
];

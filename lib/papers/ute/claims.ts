import { type LavaId, lavaLayouts, lavaMdp } from "../../envs/lava";
import { mean } from "../../evaluation/statistics";
import { atLeast, exact, exceeds, rankCorrelationAtLeast, within } from "../../evaluation/verdict";
import { variant } from "../labels";
import type { Claim, Results } from "../paper";
import { publishedTables } from "../published";
import type { Measure } from "../summaries";
import { ATARI_BASELINES, atariGames, atariTask, N_STEP, ONE_STEP, RANDOM } from "./atari";
import { CHAIN_LAMBDAS } from "./chain";
import { propositionGap } from "./exact";
import { DDQN, EZ_GREEDY, MATCHED_TEMPORL, TEMPORL, uteAt } from "./labels";
import { BRIDGE, ZIGZAG } from "./lava";
import { atariScore, chainArea, coverage, lavaArea, meanHold, pendulumScore } from "./measures";

function onChain(results: Results, label: string, experiment: string = "chain", length: number = 50): number[] {
  return results.runs(experiment, `chain-${length}`, label).map(chainArea);
}

function onGrid(results: Results, task: string, label: string, measure: Measure = lavaArea): number[] {
  return results.runs("lava", task, label).map(measure);
}

/** For each seed, the mean over games of (agent − random)/(DDQN − random). */
export function dqnNormalised(results: Results, label: string): number[] {
  const byGame = atariGames().map(([game]) => {
    const scores = (of: string): number[] => results.runs("atari", atariTask(game), of).map(atariScore);
    const [random, ddqn] = [mean(scores(RANDOM)), mean(scores(DDQN))];
    return scores(label).map((score) => (score - random) / (ddqn - random));
  });
  return byGame[0].map((_, seed) => mean(byGame.map((scores) => scores[seed])));
}

const GRID_NAMES = { [BRIDGE]: "Bridge", [ZIGZAG]: "ZigZag" };

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement:
      "The best hold from a state is worth what the best single action is, so both networks can share a target",
    source: "Proposition 1",
    evidence: "exact",
    checks: () =>
      (Object.keys(lavaLayouts) as LavaId[]).map((id) =>
        exact(`largest gap to V* on ${id}`, propositionGap(lavaMdp(id), 0.99, 7), 0, 1e-9),
      ),
  },
  {
    id: "C1",
    statement: "Optimistic UTE leads on long chains, with about the published scores",
    source: "Table 1",
    evidence: "paper-scale",
    checks: (results) => [
      ...[TEMPORL, EZ_GREEDY].map((label) =>
        exceeds(`UTE (λ = 2) − ${label}, N = 50`, onChain(results, uteAt(2)), onChain(results, label)),
      ),
      ...[10, 30, 50].map((length) => {
        const published = publishedTables("ute").chain.values[`chain-${length}`]?.[uteAt(2)] ?? NaN;
        return within(`UTE (λ = 2), N = ${length}`, onChain(results, uteAt(2), "chain", length), published, 0.12);
      }),
    ],
  },
  {
    id: "C2",
    statement: "On the chain, the more optimistic λ is, the sooner UTE learns",
    source: "Table 8",
    evidence: "paper-scale",
    checks(results) {
      const areas = CHAIN_LAMBDAS.map((lambda) => onChain(results, uteAt(lambda), "chain-lambda"));
      return [
        exceeds("UTE (λ = 2) − UTE (λ = −2), N = 50", areas[areas.length - 1], areas[0], { margin: 0.3 }),
        rankCorrelationAtLeast("rank correlation of λ and score, N = 50", CHAIN_LAMBDAS, areas, 0.8),
      ];
    },
  },
  {
    id: "C3",
    statement: "UTE's lead on the chain comes from optimism, not from being tuned differently",
    source: "our control for Table 1",
    evidence: "paper-scale",
    checks: (results) => [
      exceeds(
        `UTE (λ = 2) − ${MATCHED_TEMPORL}`,
        onChain(results, uteAt(2)),
        onChain(results, MATCHED_TEMPORL, "chain-control"),
      ),
      exceeds("UTE (λ = 2) − UTE (λ = 0)", onChain(results, uteAt(2)), onChain(results, uteAt(0), "chain-lambda")),
    ],
  },
  {
    id: "C4",
    statement: "Beside lava, cautious UTE beats TempoRL and DDQN",
    source: "Table 2",
    evidence: "scaled-down",
    checks: (results) =>
      Object.entries(GRID_NAMES).flatMap(([task, name]) => {
        const cautious = onGrid(results, task, uteAt(-1.5));
        return [
          ...[TEMPORL, DDQN].map((label) =>
            exceeds(`UTE (λ = −1.5) − ${label}, ${name}`, cautious, onGrid(results, task, label)),
          ),
          atLeast(`UTE (λ = −1.5), ${name}`, cautious, 0.79),
        ];
      }),
  },
  {
    id: "C5",
    statement: "Beside lava the preferred sign of λ flips: the more cautious, the better",
    source: "Table 9",
    evidence: "scaled-down",
    checks(results) {
      const lambdas = [-1.5, -0.5, 1.5];
      const areas = lambdas.map((lambda) => onGrid(results, ZIGZAG, uteAt(lambda)));
      const caution = lambdas.map((lambda) => -lambda);
      return [
        exceeds("UTE (λ = −1.5) − UTE (λ = 1.5), ZigZag", areas[0], areas[2]),
        rankCorrelationAtLeast("rank correlation of −λ and score, ZigZag", caution, areas, 1),
      ];
    },
  },
  {
    id: "C6",
    statement: "Caution shortens holds and widens the coverage of the grid",
    source: "Figures 3 and 4",
    evidence: "scaled-down",
    checks(results) {
      const of = (label: string, measure: Measure): number[] => onGrid(results, ZIGZAG, label, measure);
      return [
        exceeds("mean hold, TempoRL − UTE (λ = −1.5)", of(TEMPORL, meanHold), of(uteAt(-1.5), meanHold)),
        exceeds("entropy of visits, UTE (λ = −1.5) − TempoRL", of(uteAt(-1.5), coverage), of(TEMPORL, coverage)),
      ];
    },
  },
  {
    id: "C7",
    statement: "On Pendulum, UTE-DDPG keeps up with DDPG even when long holds are allowed",
    source: "Table 4",
    evidence: "scaled-down",
    checks(results) {
      const score = (label: string): number[] => results.runs("pendulum", "pendulum", label).map(pendulumScore);
      return [8, 2].map((maxLength) => {
        const label = variant("UTE-DDPG", "J", maxLength);
        return exceeds(`${label} − DDPG`, score(label), score("DDPG"), { margin: -50 });
      });
    },
  },
  {
    id: "A1",
    statement: "Over 12 Atari games, UTE beats DDQN and five other ways to repeat actions or explore",
    source: "Table 10",
    evidence: "paper-scale",
    checks: (results) =>
      ATARI_BASELINES.map((label) =>
        exceeds(`${N_STEP} − ${label}`, dqnNormalised(results, N_STEP), dqnNormalised(results, label)),
      ),
  },
  {
    id: "A2",
    statement: "On Atari, learning action values from whole holds beats learning them from single steps",
    source: "Figure 12",
    evidence: "paper-scale",
    checks: (results) => [
      exceeds(`${N_STEP} − ${ONE_STEP}`, dqnNormalised(results, N_STEP), dqnNormalised(results, ONE_STEP)),
    ],
  },
];

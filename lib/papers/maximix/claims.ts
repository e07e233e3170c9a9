import { optimalValues } from "../../algorithms/maximix/tabular";
import { roomMoves } from "../../envs/rooms";
import { mean } from "../../evaluation/statistics";
import { atLeast, type Check, exact, exceeds } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { measured, metricOf } from "../summaries";
import { ALPHAS, DIAYN, GAUSSIAN, mixtureLabel, PPO, SIZES, TERNARY, TOKENS, UNIFORM } from "./experiments";

export const occupancyValues = (): number[] => optimalValues(roomMoves(), 1, 0, 0.9);

export const ofMixture = (
  results: Results,
  experiment: string,
  metric: string,
  components: number,
  alpha: number,
): number[] => measured(results, experiment, mixtureLabel(components, alpha), metricOf(metric));
export const returns = (results: Results, experiment: string, label: string): number[] =>
  measured(results, experiment, label, metricOf("finalReturn"));

const worstOnTable = (results: Results, metric: string): number =>
  Math.max(0, ...results.arms("table").flatMap(({ runs }) => runs.map(metricOf(metric))));

function higherAt(
  results: Results,
  experiment: string,
  metric: string,
  name: string,
  higher: [number, number],
  lower: [number, number],
): Check {
  const label = ([components, alpha]: [number, number]): string => `K = ${components}, α = ${alpha}`;
  return exceeds(
    `${name}: ${label(higher)} − ${label(lower)}`,
    ofMixture(results, experiment, metric, ...higher),
    ofMixture(results, experiment, metric, ...lower),
  );
}

const lead = (results: Results, experiment: string, other: string): Check =>
  exceeds(`return: ${TOKENS} − ${other}`, returns(results, experiment, TOKENS), returns(results, experiment, other));

const RANDOM_SETS = [UNIFORM, GAUSSIAN, TERNARY];
const [computed, standIn, scaledDown] = [claimsOn("exact"), claimsOn("stand-in"), claimsOn("scaled-down")];

export const claims: readonly Claim[] = [
  computed("P1", "The iteration never lowers a value", "Theorem 2", (results) => [
    exact("the largest fall of any value in any run", worstOnTable(results, "largestFall"), 0, 1e-9),
    exact("the most by which one ends above the optimum", worstOnTable(results, "largestExcess"), 0, 1e-8),
  ]),
  computed("P2", "With a component for each action, the optimum is that of maximum occupancy", "Theorem 1", () => {
    const occupancy = occupancyValues();
    const gaps = ALPHAS.flatMap((alpha) =>
      optimalValues(roomMoves(), 4, alpha, 0.9).map((value, state) => Math.abs(value - occupancy[state])),
    );
    return [exact("the largest gap at K = 4", Math.max(...gaps), 0, 1e-8)];
  }),
  standIn("C1", "With components to spare, the iteration reaches it", "Theorem 1", (results) => {
    const best = mean(occupancyValues());
    return ALPHAS.map((alpha) =>
      atLeast(
        `K = 8, α = ${alpha}: share of its mean value`,
        ofMixture(results, "table", "meanValue", 8, alpha).map((value) => value / best),
        0.995,
      ),
    );
  }),
  standIn("C2a", "Components specialise as K and α grow", "Figure 2c", (results) => {
    const narrower = (wide: [number, number], narrow: [number, number]): Check =>
      higherAt(results, "table", "componentEntropy", "entropy", wide, narrow);
    return [
      ...[2, 3, 4].map((components) => narrower([components, 0.1], [components, 0.9])),
      ...ALPHAS.flatMap((alpha) =>
        SIZES.slice(1).map((components, fewer) => narrower([SIZES[fewer], alpha], [components, alpha])),
      ),
    ];
  }),
  standIn("C2b", "The mixture gathers more entropy with four components than with two", "Figure 2d", (results) =>
    ALPHAS.map((alpha) => higherAt(results, "table", "mixtureEntropy", "cumulative entropy", [4, alpha], [2, alpha])),
  ),
  standIn("C2c", "It stays clear of the pits", "Section 2.1", (results) => [
    exact(
      "the largest chance of stepping into one, in any state and run",
      worstOnTable(results, "largestRisk"),
      0,
      0.01,
    ),
  ]),
  scaledDown("C3a", "Continuous components narrow as α and K grow", "Figure 3", (results) => [
    higherAt(results, "components", "componentStd", "deviation", [16, 0.1], [16, 0.9]),
    higherAt(results, "components", "componentStd", "deviation", [4, 0.5], [64, 0.5]),
  ]),
  scaledDown("C3b", "They do not collapse onto a few", "Section 3.1", (results) =>
    [0.1, 0.5, 0.9].map((alpha) =>
      atLeast(
        `α = ${alpha}: components in use, of 16`,
        ofMixture(results, "components", "usedComponents", 16, alpha),
        8,
      ),
    ),
  ),
  scaledDown("C4", "Tokens keep the agent alive, even when chosen at random", "Section 3.1", (results) => {
    const lengths = (label: string): number[] => measured(results, "hopper", label, metricOf("randomLength"));
    return RANDOM_SETS.map((other) => exceeds(`steps: ${TOKENS} − ${other}`, lengths(TOKENS), lengths(other)));
  }),
  scaledDown("C5a", "On Hopper, PPO does better with tokens than with random actions", "Table 5", (results) =>
    RANDOM_SETS.map((other) => lead(results, "hopper", other)),
  ),
  scaledDown("C5b", "On Swimmer, it does better than with Gaussian ones", "Table 5", (results) => [
    lead(results, "swimmer", GAUSSIAN),
  ]),
  scaledDown("C6", "Tokens keep up with continuous PPO", "Table 3", (results) => [
    exceeds(
      `return on Hopper: ${TOKENS} − 0.8 × ${PPO}`,
      returns(results, "hopper", TOKENS),
      returns(results, "hopper", PPO).map((earned) => 0.8 * earned),
    ),
  ]),
  scaledDown("C7", "Tokens beat DIAYN's skills", "Table 2", (results) => [lead(results, "hopper", DIAYN)]),
];

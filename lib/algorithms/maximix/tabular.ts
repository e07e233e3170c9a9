// Algorithm 1 of Habib, Grytskyy and Moreno-Bote (2025): a mixture of high entropy, whose components have little.
import { ROOM_START, type RoomMove, roomMoves } from "../../envs/rooms";
import { entropy, logSumExp, mean, range, sum, toDecimals } from "../../support/numbers";
import { plain } from "../../support/resumable";
import type { Random } from "../../tensor/random";
import { studyMethod } from "../loops/study";
import type { Method } from "../method";
import { count, discountBelowOne, flag, type ValuesOf } from "../settings";

export const OBJECTIVE_SETTINGS = {
  components: count(16, "K", 1, 4096),
  alpha: discountBelowOne(0.2, "α, the price of each component's own entropy"),
  discount: discountBelowOne(0.9),
};

/** log (w_k π_k(a)) of one state, by component and action. Logs, because the updates take high powers. */
export type Mixture = readonly (readonly number[])[];

const LEAST_LOG = -700;
export const mixed = (mixture: Mixture): number[] =>
  mixture[0].map((_, action) => sum(mixture.map((row) => Math.exp(row[action]))));

/** Σ w H(π_k) */
export const componentEntropy = (mixture: Mixture): number =>
  sum(mixture.map((row) => Math.exp(logSumExp(row)) * entropy(row.map((log) => Math.exp(log - Math.max(...row))))));

/** Eqs. (12) to (15) at one state. `later` is γ Q, by action. */
export function improveMixture(
  mixture: Mixture,
  later: readonly number[],
  alpha: number,
): { value: number; mixture: Mixture } {
  const policy = mixed(mixture);
  // At the true responsibilities, the gain G of Eq. (9) is the reward R of Eq. (6).
  const value =
    entropy(policy) - alpha * componentEntropy(mixture) + sum(policy.map((chance, action) => chance * later[action]));
  const logPolicy = later.map((_, action) => logSumExp(mixture.map((row) => row[action])));
  const scores = mixture.map((row) =>
    row.map((log, action) => (log - logPolicy[action] + later[action]) / (1 - alpha)),
  );
  const totals = scores.map(logSumExp);
  const normaliser = logSumExp(totals.map((total) => (1 - alpha) * total));
  const improved = scores.map((row, k) =>
    row.map((score) => Math.max(LEAST_LOG, score - alpha * totals[k] - normaliser)),
  );
  return { value, mixture: improved };
}

/** Every way to share `count` actions among at most `most` components. */
export function partitions(count: number, most: number): number[][][] {
  if (count === 0) return [[]];
  return partitions(count - 1, most).flatMap((blocks) => [
    ...blocks.map((block, index) => blocks.with(index, [...block, count - 1])),
    ...(blocks.length < most ? [[...blocks, [count - 1]]] : []),
  ]);
}

const laterValues = (moves: readonly RoomMove[], values: readonly number[], discount: number): number[] =>
  moves.map(({ next }) => (next < 0 ? 0 : discount * values[next]));

/**
 * The global optimum, which is not in the paper. For a fixed mixture, the best components share no action, so the
 * Bellman backup can try every partition of the actions. With α = 0 it is the maximum occupancy principle.
 */
export function optimalValues(
  moves: readonly (readonly RoomMove[])[],
  components: number,
  alpha: number,
  discount: number,
): number[] {
  const ways = range(5).map((actions) => partitions(actions, components));
  for (let values = moves.map(() => 0); ;) {
    const before = values;
    values = moves.map((own) => {
      const later = laterValues(own, before, discount);
      const blockValue = (block: number[]): number =>
        (1 - alpha) * logSumExp(block.map((action) => later[action] / (1 - alpha)));
      return Math.max(...ways[own.length].map((blocks) => logSumExp(blocks.map(blockValue))));
    });
    if (values.every((value, state) => Math.abs(value - before[state]) < 1e-11)) return values;
  }
}

/** Weights and components from the flat Dirichlet law. Equal ones would stay equal for ever. */
export function randomMixture(components: number, actions: number, random: Random): Mixture {
  const simplex = (size: number): number[] => {
    const logs = range(size).map(() => Math.log(-Math.log1p(-random.uniform(1e-9, 1))));
    return logs.map((log) => log - logSumExp(logs));
  };
  return simplex(components).map((logWeight) => simplex(actions).map((log) => logWeight + log));
}

const TABLE_SETTINGS = {
  ...OBJECTIVE_SETTINGS,
  steps: count(600, "Sweeps"),
  keepsBlocked: flag(false, "A move into a wall stays in place, and is still offered"),
};

export const maximixTable: Method = studyMethod<ValuesOf<typeof TABLE_SETTINGS>>({
  id: "maximix-table",
  title: "The mixture iteration on a grid",
  settings: TABLE_SETTINGS,
  begin({ settings: { components, alpha, discount, keepsBlocked }, random }) {
    const moves = roomMoves(keepsBlocked);
    const now = {
      mixtures: moves.map((own) => randomMixture(components, own.length, random)),
      values: moves.map(() => 0),
      largestFall: 0,
    };
    return {
      ...plain(now),
      take() {
        const swept = now.mixtures.map((mixture, state) =>
          improveMixture(mixture, laterValues(moves[state], now.values, discount), alpha),
        );
        now.largestFall = Math.max(now.largestFall, ...swept.map(({ value }, state) => now.values[state] - value));
        [now.values, now.mixtures] = [swept.map(({ value }) => value), swept.map(({ mixture }) => mixture)];
        return { meanValue: mean(now.values) };
      },
      outcome() {
        const [policies, optimum] = [now.mixtures.map(mixed), optimalValues(moves, components, alpha, discount)];
        let entropies = moves.map(() => 0);
        for (let sweep = 0; discount ** sweep > 1e-10; sweep++) {
          const before = entropies;
          entropies = policies.map(
            (policy, state) =>
              entropy(policy) +
              sum(laterValues(moves[state], before, discount).map((later, action) => later * policy[action])),
          );
        }
        return {
          metrics: {
            ...{ meanValue: mean(now.values), meanOptimum: mean(optimum), largestFall: now.largestFall },
            largestExcess: Math.max(...now.values.map((value, state) => value - optimum[state])),
            componentEntropy: mean(now.mixtures.map(componentEntropy)),
            mixtureEntropy: mean(entropies),
            largestRisk: Math.max(
              ...policies.map((policy, state) => sum(policy.filter((_, action) => moves[state][action].next < 0))),
            ),
          },
          samples: { atStart: toDecimals(now.mixtures[ROOM_START].flat().map(Math.exp), 3) },
        };
      },
    };
  },
});

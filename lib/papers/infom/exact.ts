// What needs no training: Appendix C.2 on finite problems, and a scripted return on our square.
import { CORNERS, CORNERS_TASK } from "../../envs/corners";
import { mean } from "../../evaluation/statistics";
import { linspace, range, sum } from "../../support/numbers";
import { argmax } from "../../tensor/ndarray";
import { Random } from "../../tensor/random";
import { expectation, policyValues, randomMdp, randomPolicy } from "../tabular";

/** The number at which the weighted gaps to equally likely `values` cancel, by bisection. */
export function expectileOf(values: readonly number[], level: number): number {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (sum(values.map((value) => (value > middle ? level : 1 - level) * (value - middle))) > 0) low = middle;
    else high = middle;
  }
  return low;
}

const [STATES, ACTIONS, INTENTIONS, DISCOUNT] = [6, 3, 4, 0.9];
const LEVELS = [0.5, 0.7, 0.9, 0.99, 0.9999];

/** The worst case of each property over random MDPs, each with four random policies as its intentions. */
export function expectileFaults(mdps: number): Record<"fromMean" | "fall" | "fromMaximum" | "shortfall", number> {
  const random = Random.fromSeed(0);
  const worst = { fromMean: 0, fall: 0, fromMaximum: 0, shortfall: 0 };
  const note = (name: keyof typeof worst, value: number): void => void (worst[name] = Math.max(worst[name], value));
  for (let trial = 0; trial < mdps; trial++) {
    const mdp = randomMdp(STATES, ACTIONS, random);
    const policies = range(INTENTIONS).map(() => randomPolicy(mdp, random));
    const tables = policies.map((policy) => policyValues(mdp, policy, DISCOUNT));
    const byIntention = range(STATES).map((state) =>
      range(ACTIONS).map((action) => tables.map((table) => table[state][action])),
    );
    for (const values of byIntention.flat()) {
      const [least, most, expectiles] = [
        Math.min(...values),
        Math.max(...values),
        LEVELS.map((level) => expectileOf(values, level)),
      ];
      note("fromMean", Math.abs(expectiles[0] - mean(values)));
      expectiles.slice(1).forEach((value, index) => note("fall", expectiles[index] - value));
      note("fromMaximum", (most - expectiles[LEVELS.length - 1]) / (most - least));
    }
    const best = byIntention.map((actions) => argmax(actions.map((values) => Math.max(...values))));
    const improved = policyValues(
      mdp,
      best.map((chosen) => range(ACTIONS).map((action) => Number(action === chosen))),
      DISCOUNT,
    );
    policies.forEach((policy, index) =>
      best.forEach((action, state) =>
        note("shortfall", expectation(policy[state], tables[index][state]) - improved[state][action]),
      ),
    );
  }
  return worst;
}

/** The mean return, over an even grid of starts, of going to the paid corner at full speed along both axes. */
export function bestReturn(): number {
  const { next, reward, dynamics } = CORNERS_TASK;
  const axis = linspace(-0.99, 0.99, 100);
  const returnFrom = (start: readonly number[]): number => {
    let [place, total] = [start, 0];
    for (let step = 0; step < (dynamics.spec.timeLimit ?? 0); step++) {
      total += reward?.(place) ?? 0;
      place = next(
        place,
        place.map((value, entry) => 20 * (CORNERS[0][entry] - value)),
      );
    }
    return total;
  };
  return mean(axis.flatMap((x) => axis.map((y) => returnFrom([x, y]))));
}

// Random finite problems, on which the papers' theorems are checked.
import { backUp, type TabularMdp, tabularMdp } from "../envs/tabular";
import { range, softmax, sum } from "../support/numbers";
import { Random } from "../tensor/random";

/** By `[state][action]`: a policy's probabilities, or action values. */
export type Table = readonly (readonly number[])[];

/** Far from uniform, and never quite 0. */
export const randomShares = (count: number, random: Random): number[] => softmax(random.normals([count]).data, 2);

export function randomMdp(stateCount: number, actionCount: number, random: Random): TabularMdp {
  const move = (): TabularMdp["transitions"][0][0] => {
    const reward = random.uniform(-1, 1);
    return randomShares(stateCount, random).map((probability, next) => ({ next, probability, reward }));
  };
  return tabularMdp({ stateCount, actionCount, start: 0, horizon: 1, move });
}

export function randomPolicy({ stateCount, actionCount }: TabularMdp, random: Random): Table {
  return range(stateCount).map(() => randomShares(actionCount, random));
}

export const expectation = (shares: readonly number[], values: readonly number[]): number =>
  sum(shares.map((share, index) => share * values[index]));

/** T^π Q */
export function policyBackUp(mdp: TabularMdp, policy: Table, discount: number, actionValues: Table): Table {
  return backUp(
    mdp,
    actionValues.map((row, state) => expectation(policy[state], row)),
    discount,
  );
}

/** The most by which an entry of `a` exceeds that of `b`. */
export function largestExcess(a: Table, b: Table): number {
  return Math.max(...a.flatMap((row, state) => row.map((value, action) => value - b[state][action])));
}

export const largestGap = (a: Table, b: Table): number => Math.max(largestExcess(a, b), largestExcess(b, a));

/** Applies a contraction from zero until it moves nothing by more than 10⁻¹¹. */
export function fixedPoint({ stateCount, actionCount }: TabularMdp, operator: (actionValues: Table) => Table): Table {
  let values: Table = range(stateCount).map(() => new Array<number>(actionCount).fill(0));
  for (let sweep = 0; sweep < 10_000; sweep++) {
    const next = operator(values);
    if (largestGap(next, values) <= 1e-11) return next;
    values = next;
  }
  throw new Error("The operator does not settle.");
}

/** Q^π */
export function policyValues(mdp: TabularMdp, policy: Table, discount: number): Table {
  return fixedPoint(mdp, (values) => policyBackUp(mdp, policy, discount, values));
}

/** `shares` times exp(values / η), normalised. */
export function tilted(shares: readonly number[], values: readonly number[], eta: number): number[] {
  return softmax(shares.map((share, index) => Math.log(share) + values[index] / eta));
}

/** A problem of off-policy evaluation, as dense tables. */
export interface Evaluation {
  readonly discount: number;
  /** By state and action. */
  readonly rewards: Table;
  readonly transitions: readonly Table[];
  /** π, which is evaluated, and μ, which made the data. */
  readonly policy: Table;
  readonly behaviour: Table;
}

export function randomEvaluation(seed: number, states: number = 10, actions: number = 3): Evaluation {
  const random = Random.fromSeed(seed);
  const laws = (count: number, size: number): number[][] =>
    range(count).map(() => {
      const weights = range(size).map(() => -Math.log1p(-random.uniform()));
      return weights.map((weight) => weight / sum(weights));
    });
  return {
    discount: 0.9,
    rewards: range(states).map(() => range(actions).map(() => random.normal())),
    transitions: range(states).map(() => laws(actions, states)),
    ...{ policy: laws(states, actions), behaviour: laws(states, actions) },
  };
}

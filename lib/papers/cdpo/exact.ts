// The CDPO update on finite problems, where it can be solved exactly.
import { range, sum } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { expectation, policyValues, randomMdp, randomPolicy, type Table, tilted } from "../tabular";

/** The minimiser of KL(anchor ‖ π) − ζ E_π Q, Eq. (118): π = anchor / ζ(v − Q), with v found by bisection. */
export function constrainedUpdate(anchor: readonly number[], values: readonly number[], zeta: number): number[] {
  const best = Math.max(...values);
  // In terms of v − max Q, which keeps its precision however small it is.
  const sharesAt = (gap: number): number[] =>
    anchor.map((share, action) => share / (zeta * (gap + (best - values[action]))));
  let [low, high] = [0, 1 / zeta];
  for (let halving = 0; halving < 200; halving++) {
    const middle = (low + high) / 2;
    [low, high] = sum(sharesAt(middle)) > 1 ? [middle, high] : [low, middle];
  }
  return sharesAt(high);
}

const DISCOUNT = 0.9;

/** The most that one update lowers any state's value, from the behaviour and from its tilt, over random MDPs. */
export function worstDecline(problems: number): number {
  const declines = range(problems).flatMap((problem) => {
    const random = Random.fromSeed(problem);
    const mdp = randomMdp(5, 3, random);
    const [behaviour, eta, zeta] = [randomPolicy(mdp, random), random.uniform(0.2, 2), random.uniform(0.1, 5)];
    const behaviourValues = policyValues(mdp, behaviour, DISCOUNT);
    const anchors: Table[] = [behaviour, behaviour.map((row, state) => tilted(row, behaviourValues[state], eta))];
    return anchors.flatMap((anchor) => {
      const before = policyValues(mdp, anchor, DISCOUNT);
      const policy = anchor.map((row, state) => constrainedUpdate(row, before[state], zeta));
      const after = policyValues(mdp, policy, DISCOUNT);
      return anchor.map((row, state) => expectation(row, before[state]) - expectation(policy[state], after[state]));
    });
  });
  return Math.max(0, ...declines);
}

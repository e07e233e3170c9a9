// Theorem 1 on random tables: the fixed points of the compare-through operator (Eq. 17) and of plain N-step returns.
import { combine, identity, solve } from "../../support/linear";
import { range, sum } from "../../support/numbers";
import { type Evaluation, expectation, largestGap, randomEvaluation, type Table } from "../tabular";

function stepBack({ discount, rewards, transitions }: Evaluation, values: readonly number[]): number[][] {
  return rewards.map((row, state) =>
    row.map((reward, action) => reward + discount * expectation(transitions[state][action], values)),
  );
}

export function trueValues(problem: Evaluation): number[][] {
  const { discount, rewards, transitions, policy } = problem;
  const moves = policy.map((chances, state) =>
    policy.map((_, next) => sum(chances.map((chance, action) => chance * transitions[state][action][next]))),
  );
  const values = solve(
    combine([1, identity(policy.length)], [-discount, moves]),
    policy.map((chances, state) => [expectation(chances, rewards[state])]),
  );
  return stepBack(problem, values.flat());
}

/** The expected N-step target. Compared, it follows the data only while π happens to draw the data's own action. */
function backUpBy(problem: Evaluation, q: Table, steps: number, compares: boolean): number[][] {
  const { policy, behaviour } = problem;
  const values = policy.map((chances, state) => expectation(chances, q[state]));
  let returns = stepBack(problem, values);
  for (let step = 1; step < steps; step++) {
    const later = returns;
    const followed = (state: number): number =>
      compares
        ? values[state] +
          sum(
            behaviour[state].map(
              (chance, action) => chance * policy[state][action] * (later[state][action] - q[state][action]),
            ),
          )
        : expectation(behaviour[state], later[state]);
    returns = stepBack(
      problem,
      values.map((_, state) => followed(state)),
    );
  }
  return returns;
}

export function fixedPoint(problem: Evaluation, steps: number, compares: boolean): Table {
  for (let q = problem.rewards; ;) {
    const before = q;
    q = backUpBy(problem, q, steps, compares);
    if (largestGap(q, before) < 1e-10) return q;
  }
}

export const CASES = 100;

/** For each random case, how far the fixed point is from the true values. */
export function fixedPointErrors(steps: number, compares: boolean): number[] {
  return range(CASES).map((seed) => {
    const problem = randomEvaluation(seed);
    return largestGap(fixedPoint(problem, steps, compares), trueValues(problem));
  });
}

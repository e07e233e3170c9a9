import { backUp, type TabularMdp, valueIteration } from "../../envs/tabular";

/**
 * Q̃*(s, a, j) for j = 1 … `maxLength`, as `[j − 1][s][a]`: the value of holding a for j steps and then following `values`.
 * Holding for j steps is one step, and then holding the same action for j − 1.
 */
export function holdValues(
  mdp: TabularMdp,
  values: readonly number[],
  discount: number,
  maxLength: number,
): number[][][] {
  const byLength = [backUp(mdp, values, discount)];
  while (byLength.length < maxLength) {
    const shorter = byLength[byLength.length - 1];
    const byAction = Array.from({ length: mdp.actionCount }, (_, action) =>
      backUp(
        mdp,
        shorter.map((row) => row[action]),
        discount,
      ),
    );
    byLength.push(shorter.map((row, state) => row.map((_, action) => byAction[action][state][action])));
  }
  return byLength;
}

/** The largest gap, over states, between V* and the optimal value of the problem whose options are holds. */
export function propositionGap(mdp: TabularMdp, discount: number, maxLength: number): number {
  let values = new Array<number>(mdp.stateCount).fill(0);
  // Eq. (2) to its fixed point. No best path is longer than the number of states.
  for (let sweep = 0; sweep < mdp.stateCount; sweep++) {
    const options = holdValues(mdp, values, discount, maxLength);
    values = values.map((_, state) => Math.max(...options.flatMap((ofLength) => ofLength[state])));
  }
  const optimal = valueIteration(mdp, discount).values;
  return Math.max(...values.map((value, state) => Math.abs(value - optimal[state])));
}

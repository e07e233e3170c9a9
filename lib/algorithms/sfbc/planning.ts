// In-sample planning: the critic's targets are returns along the data, lifted wherever switching to the policy is better.
import type { Dataset } from "../../datasets/dataset";
import { softmax, sum } from "../../support/numbers";

export type SweepRule = "code" | "paper";

/**
 * One sweep backwards through every episode. Without `values` it gives the plain discounted returns.
 * - `paper`, Eq. (12): R_n = r_n + γ max(R_{n+1}, V_{n+1}), and R_n = r_n on an episode's last row.
 * - `code`, the released one: R_n = max(r_n + γ R_{n+1}, V_n). It lifts a row's own target, last rows included.
 * @param values V of the state where each transition starts
 */
export function plannedReturns(
  { rewards, terminated, truncated }: Pick<Dataset, "rewards" | "terminated" | "truncated">,
  discount: number,
  rule: SweepRule,
  values?: ArrayLike<number>,
): Float32Array {
  const returns = new Float32Array(rewards.length);
  const orSwitch = (row: number, staying: number, applies: boolean): number =>
    values && applies ? Math.max(staying, values[row]) : staying;
  for (let row = returns.length - 1; row >= 0; row--) {
    const isLast = terminated[row] || truncated[row];
    const later = isLast ? 0 : orSwitch(row + 1, returns[row + 1], rule === "paper");
    returns[row] = orSwitch(row, rewards[row] + discount * later, rule === "code");
  }
  return returns;
}

/** Eq. (13) under the policy of Eq. (8): the candidates' values, weighted by the softmax of α times them. */
export function softValue(values: ArrayLike<number>, alpha: number): number {
  return sum(softmax(values, alpha).map((weight, candidate) => weight * values[candidate]));
}

const LEAST_STD = 0.1;

/** The critic learns (R − mean) / std, and α has its meaning only on that scale. */
export function targetScale(returns: Float32Array): { mean: number; std: number } {
  const mean = sum(returns) / returns.length;
  const variance = returns.reduce((total, value) => total + (value - mean) ** 2, 0) / returns.length;
  return { mean, std: Math.max(LEAST_STD, Math.sqrt(variance)) };
}

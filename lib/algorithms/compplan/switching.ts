// Geometric switching policies: follow one policy for a geometric time, then the next. From Farebrother et al. (2026),
// "Compositional Planning with Jumpy World Models".
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";

/** Batches of states [B, S], actions [B, A] and goals [B, S]. Exact tables and learned flows both give one. */
export interface JumpyWorld {
  /** a ~ π_z(s) */
  act(states: NdArray, goals: NdArray, random: Random): NdArray;
  /** A sample of m_β^z(· | s, a). Without `aim` it is of the future of the data's own policy. */
  jump(
    states: NdArray,
    aim: { readonly actions: NdArray; readonly goals: NdArray } | null,
    discount: number,
    random: Random,
  ): NdArray;
}

/** Each phase's discount β_k and weight w_k. */
export type Phase = { readonly discount: number; readonly weight: number };

/**
 * Definition 1. The weights sum to 1 only if the last phase's discount is γ.
 * @param keepsRemainder gives the last phase all that the others leave, whatever its discount
 */
export function phasesOf(discounts: readonly number[], discount: number, keepsRemainder: boolean = false): Phase[] {
  let reached = 1;
  return discounts.map((beta, index) => {
    const isLast = keepsRemainder && index === discounts.length - 1;
    const weight = isLast ? reached : (reached * (1 - discount)) / (1 - beta);
    reached *= (discount - beta) / (1 - beta);
    return { discount: beta, weight };
  });
}

export interface Switching {
  readonly states: NdArray;
  /** The first action. */
  readonly actions: NdArray;
  /** z_k, for each phase. */
  readonly subgoals: readonly NdArray[];
}

/** Lemma 1, times 1 − γ: each row's weighted rewards along one chain of jumps, which is unbiased for (1 − γ) Q. */
export function chainValues(
  world: JumpyWorld,
  phases: readonly Phase[],
  from: Switching,
  rewards: (states: NdArray) => ArrayLike<number>,
  random: Random,
): Float64Array {
  const values = new Float64Array(from.states.shape[0]);
  let { states } = from;
  phases.forEach(({ discount, weight }, phase) => {
    const goals = from.subgoals[phase];
    const actions = phase === 0 ? from.actions : world.act(states, goals, random);
    states = world.jump(states, { actions, goals }, discount, random);
    const paid = rewards(states);
    for (let row = 0; row < values.length; row++) values[row] += weight * paid[row];
  });
  return values;
}

/** Eq. (4): the shares of s′, of the β-future of s′, and of the γ-future of that. */
export function consistencyWeights(discount: number, shorter: number): [number, number, number] {
  return [1 - discount, (discount * (1 - discount)) / (1 - shorter), (discount * (discount - shorter)) / (1 - shorter)];
}

// Goal-space planning: Lo, Mihucz, White, Aminmansour and White (2022). Value iteration runs over a few subgoals, and
// its values enter the target of an ordinary learner.

/** From one place to each subgoal: the discounted reward on the way, the discount left on arrival, and d as 0 or 1. */
export type Options = Readonly<Record<"reward" | "discount" | "inRange", ArrayLike<number>>>;

/** Eq. (3): the value of the best subgoal in range. Undefined if there is none. */
export function project({ reward, discount, inRange }: Options, values: ArrayLike<number>): number | undefined {
  let best: number | undefined;
  for (let subgoal = 0; subgoal < values.length; subgoal++) {
    if (inRange[subgoal]) best = Math.max(best ?? -Infinity, reward[subgoal] + discount[subgoal] * values[subgoal]);
  }
  return best;
}

/**
 * One sweep of Eq. (2).
 * @param endings what a step from each subgoal pays if that ends the episode, and else NaN
 * @param bonuses added to a subgoal's value by whoever aims for it (Section 4.4)
 */
export function sweepSubgoals(
  between: readonly Options[],
  endings: ArrayLike<number>,
  bonuses: ArrayLike<number>,
  values: readonly number[],
): number[] {
  const tempting = values.map((value, subgoal) => value + bonuses[subgoal]);
  return between.map((options, subgoal) =>
    Number.isNaN(endings[subgoal]) ? (project(options, tempting) ?? 0) : endings[subgoal],
  );
}

const SWEEPS = 1000;

/** ṽ with its bonuses, as a projection uses it. */
export function planSubgoals(
  between: readonly Options[],
  endings: ArrayLike<number>,
  bonuses: ArrayLike<number>,
): number[] {
  let values = between.map(() => 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) values = sweepSubgoals(between, endings, bonuses, values);
  return values.map((value, subgoal) => value + bonuses[subgoal]);
}

/**
 * Eq. (4). The target r + γ ((1 − β) q′ + β v_sub) is that of a plain step with a larger reward and a smaller discount,
 * so the learner itself needs no change.
 */
export function mixedStep(reward: number, discount: number, mix: number, subgoalValue?: number): [number, number] {
  return subgoalValue === undefined
    ? [reward, discount]
    : [reward + discount * mix * subgoalValue, discount * (1 - mix)];
}

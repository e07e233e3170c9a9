// Algorithm 3's choice of an action: perturb the actor's plan, follow each in the model, and average the best.
import type { TimedRules } from "../../envs/timed/task";
import { mean, range } from "../../support/numbers";
import { type NdArray, ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { rowOf, rowsOf } from "../../tensor/rows";
import { withNoise } from "../ddpg";
import { count, type ValuesOf } from "../settings";

export const PLANNER_SETTINGS = {
  plans: count(1000, "K, the sequences that are imagined for each decision; 0 makes it plain DDPG", 0, 100_000),
  bestPlans: count(50, "Those whose first actions are averaged"),
};

type PlannerSettings = ValuesOf<typeof PLANNER_SETTINGS> &
  Readonly<Record<"decisions" | "discount" | "explorationNoise", number>>;

/** Everything has a row for each plan, and states are in the task's units. */
export interface Foresight extends TimedRules {
  act(states: NdArray): Float32Array;
  /** Q of the actor's action. */
  value(states: NdArray): Float32Array;
  step(latent: NdArray, state: NdArray, action: NdArray): Record<"latent" | "state" | "interval", NdArray>;
}

export function plan(
  settings: PlannerSettings,
  foresight: Foresight,
  start: Record<"latent" | "state", NdArray>,
  random: Random,
): number[] {
  const { plans, discount } = settings;
  const [scores, weights] = [new Float64Array(plans), new Float64Array(plans).fill(1)];
  let [now, first] = [start, [] as Float32Array[]];
  for (let step = 0; step < settings.decisions; step++) {
    const noisy = withNoise(foresight.act(now.state), settings.explorationNoise, random);
    const action = ndarray(noisy, [plans, noisy.length / plans]);
    if (step === 0) first = rowsOf(action);
    const next = foresight.step(now.latent, now.state, action);
    for (let row = 0; row < plans; row++) {
      if (weights[row] === 0) continue;
      const [reached, interval] = [rowOf(next.state, row), next.interval.data[row]];
      scores[row] += weights[row] * foresight.reward(rowOf(now.state, row), rowOf(action, row), reached, interval);
      weights[row] *= foresight.isTerminal(reached) ? 0 : discount ** interval;
    }
    now = next;
  }
  foresight.value(now.state).forEach((value, row) => (scores[row] += weights[row] > 0 ? weights[row] * value : 0));
  if (!scores.every(Number.isFinite)) return Array.from(first[0], () => NaN);
  const best = range(plans)
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, settings.bestPlans);
  return Array.from(first[0], (_, axis) => mean(best.map((row) => first[row][axis])));
}

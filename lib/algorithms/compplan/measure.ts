// The accuracy of a jumpy model (Section 4.4), on a task that can be played on from any state of its data.
import type { KnownTask } from "../../envs/native";
import { earthMoversDistance } from "../../support/assignment";
import { range, toDecimals } from "../../support/numbers";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, repeatRows, rowOf, rowsOf, stackRows } from "../../tensor/rows";
import type { Outcome } from "../method";
import { resampled, stepsToCover } from "../occupancy/futures";
import type { JumpySettings } from "./objective";
import type { JumpyWorld } from "./switching";

/** The name of a metric or sample that belongs to one of `measuredDiscounts`. */
export const atDiscount = (name: string, discount: number): string => `${name}:${discount}`;

type Path = readonly (readonly number[])[];

/** Each row's states, from the one after its first action on. */
function rollOut(
  task: KnownTask,
  world: JumpyWorld,
  from: Record<"states" | "actions" | "goals", NdArray>,
  steps: number,
  random: Random,
): Path[] {
  let { states, actions } = from;
  const paths = range(states.shape[0]).map((): (readonly number[])[] => []);
  for (let step = 0; step < steps; step++) {
    paths.forEach((path, row) => path.push(task.next(rowOf(states, row), rowOf(actions, row))));
    states = stackRows(paths.map((path) => path[step]));
    actions = world.act(states, from.goals, random);
  }
  return paths;
}

/** `floor` is the distance between two independent sets of true futures, which even a perfect model would nearly have. */
export function measureJumps(
  settings: JumpySettings,
  task: KnownTask,
  world: JumpyWorld,
  { states, goals }: Record<"states" | "goals", NdArray>,
  random: Random,
): Outcome {
  const { measuredDiscounts, evaluationRollouts: rollouts, evaluationSamples: count, keepSamples } = settings;
  const [metrics, samples]: [Record<string, number>, Record<string, number[]>] = [{}, {}];
  const [truth, noise] = [random.split("truth"), random.split("noise")];
  const actions = world.act(states, goals, truth);
  for (let pair = 0; pair < states.shape[0]; pair++) {
    const [state, action, goal] = [states, actions, goals].map((rows) => stackRows([rowOf(rows, pair)]));
    const copies = (times: number): Parameters<typeof rollOut>[2] => ({
      states: repeatRows(state, times),
      actions: repeatRows(action, times),
      goals: copiesOf(goal.data, times),
    });
    const paths = rollOut(task, world, copies(2 * rollouts), stepsToCover(Math.max(...measuredDiscounts)), truth);
    for (const discount of measuredDiscounts) {
      const add = (name: string, value: number): void =>
        void (metrics[atDiscount(name, discount)] =
          (metrics[atDiscount(name, discount)] ?? 0) + value / states.shape[0]);
      const [real, again] = [paths.slice(0, rollouts), paths.slice(rollouts)].map((half) =>
        resampled(half, discount, count, truth),
      );
      const predicted = rowsOf(world.jump(copies(count).states, copies(count), discount, noise));
      add("distance", earthMoversDistance(real, predicted));
      add("floor", earthMoversDistance(real, again));
      add("impossibleShare", predicted.filter((future) => task.isPossible?.(future) === false).length / count);
      if (pair > 0 || keepSamples === 0) continue;
      const kept = (rows: readonly ArrayLike<number>[]): number[] =>
        rows.slice(0, keepSamples).flatMap((row) => toDecimals(row, 2));
      Object.assign(samples, { start: toDecimals(state.data, 2), goal: toDecimals(goal.data, 2) });
      Object.assign(samples, {
        [atDiscount("trueFutures", discount)]: kept(real),
        [atDiscount("futures", discount)]: kept(predicted),
      });
    }
  }
  return { metrics, samples };
}

// Our own tasks of one step from one state, for looking at what a policy draws.
import { clamp, euclidean, range } from "../support/numbers";
import type { Action } from "./env";
import type { Dynamics } from "./native";

export const PEAK = [0.6, 0.6] as const;

/** The best action of `bowl-<size>`. */
export const bowlCentre = (size: number): number[] => range(size).map((axis) => (axis % 2 ? -0.5 : 0.5));
export const BOWL_SIZES = [2, 6, 17, 38];

export const twoPeaksReward = (action: Action): number =>
  Math.exp(-(euclidean(action, PEAK) ** 2) / 0.18) + Math.exp(-(euclidean(action, [-PEAK[0], -PEAK[1]]) ** 2) / 0.18);
export const fourModesReward = (action: Action): number => -(euclidean(action, PEAK) ** 2);

function bandit(id: string, size: number, reward: (action: Action) => number): Dynamics<null> {
  const bound = (value: number): number[] => range(size).map(() => value);
  return {
    spec: {
      id,
      observation: { shape: [1], dtype: "float32" },
      action: { kind: "continuous", low: bound(-1), high: bound(1) },
      timeLimit: 1,
    },
    start: () => null,
    step: (state, action) => ({
      state,
      reward: reward(Array.from(action, (value) => clamp(value, -1, 1))),
      terminated: true,
    }),
    observe: () => new Float32Array(1),
  };
}

export const BANDIT_TASKS: readonly Dynamics<null>[] = [
  bandit("two-peaks", 2, twoPeaksReward),
  bandit("four-modes", 2, fourModesReward),
  ...BOWL_SIZES.map((size) => bandit(`bowl-${size}`, size, (action) => -(euclidean(action, bowlCentre(size)) ** 2))),
];

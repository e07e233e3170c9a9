// Our own small task for methods that infer intentions: a square, in one corner of which the reward lies.
import { clamp, euclidean } from "../support/numbers";
import type { Action } from "./env";
import type { Dynamics, KnownTask } from "./native";

type Place = readonly [number, number];

/** The first is the one that pays. */
export const CORNERS: readonly Place[] = [
  [0.7, 0.7],
  [-0.7, 0.7],
  [-0.7, -0.7],
  [0.7, -0.7],
];
export const PAID_RADIUS = 0.3;
const STRIDE = 0.05;

function next(place: ArrayLike<number>, action: Action): Place {
  const along = (axis: number): number => clamp(place[axis] + STRIDE * clamp(action[axis], -1, 1), -1, 1);
  return [along(0), along(1)];
}

const reward = (place: ArrayLike<number>): number => Number(euclidean(place, CORNERS[0]) <= PAID_RADIUS);

export const cornersDynamics: Dynamics<Place> = {
  spec: {
    id: "corners",
    observation: { shape: [2], dtype: "float32" },
    action: { kind: "continuous", low: [-1, -1], high: [1, 1] },
    timeLimit: 60,
  },
  start: ({ random }) => [random.uniform(-1, 1), random.uniform(-1, 1)],
  // As in OGBench, a step is paid for the state that it starts from.
  step: (place, action) => ({ state: next(place, action), reward: reward(place), terminated: false }),
  observe: (place) => Float32Array.from(place),
};

export const CORNERS_TASK: KnownTask = { dynamics: cornersDynamics, next, reward };

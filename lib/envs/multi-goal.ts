// The multi-goal task of Haarnoja et al. (2017): a point with four equally good goals. And its values, on a grid.
import { clamp, linspace } from "../support/numbers";
import type { Dynamics } from "./native";

type Place = readonly [number, number];

export const [GRID_EDGE, GRID_STEP, GRID_SIDE] = [7, 0.1, 141];
export const ACTION_COST = 30;
const [GOAL_DISTANCE, BONUS, DISCOUNT] = [5, 10, 0.99];

/** The squared distance to the nearest goal. */
function squaredGap([x, y]: Place): number {
  const [far, near] = [Math.max(Math.abs(x), Math.abs(y)), Math.min(Math.abs(x), Math.abs(y))];
  return (far - GOAL_DISTANCE) ** 2 + near ** 2;
}

// Points of the grid that lie exactly 1 away must not fall on either side by rounding.
const hasArrived = (place: Place): boolean => squaredGap(place) < 1 - 1e-9;

export const multiGoalDynamics: Dynamics<Place> = {
  spec: {
    id: "multi-goal",
    observation: { shape: [2], dtype: "float32" },
    action: { kind: "continuous", low: [-1, -1], high: [1, 1] },
    timeLimit: 30,
  },
  start: ({ random }) => [0.1 * random.normal(), 0.1 * random.normal()],
  step(before, action) {
    const move = [clamp(action[0], -1, 1), clamp(action[1], -1, 1)];
    const place: Place = [
      clamp(before[0] + move[0], -GRID_EDGE, GRID_EDGE),
      clamp(before[1] + move[1], -GRID_EDGE, GRID_EDGE),
    ];
    const reward = -ACTION_COST * (move[0] ** 2 + move[1] ** 2) - squaredGap(place) + (hasArrived(place) ? BONUS : 0);
    return { state: place, reward, terminated: hasArrived(place) };
  },
  observe: (place) => Float32Array.from(place),
};

/** The best of a move's cost and `values`, along one axis. The cost is a sum over axes, so two of these make a backup. */
function bestAlong(values: Float64Array, stride: number): Float64Array {
  const reach = Math.round(1 / GRID_STEP);
  return values.map((_, at) => {
    const index = Math.floor(at / stride) % GRID_SIDE;
    let best = -Infinity;
    for (let move = -reach; move <= reach; move++) {
      best = Math.max(
        best,
        values[at + stride * (clamp(index + move, 0, GRID_SIDE - 1) - index)] - ACTION_COST * (move * GRID_STEP) ** 2,
      );
    }
    return best;
  });
}

let solved: Record<"values" | "onArrival", Float64Array> | undefined;

/** V, and W with Q(s, a) = −30 |a|² + W(s + a), by value iteration. Row after row of y, with x changing fastest. */
export function multiGoalValues(): NonNullable<typeof solved> {
  if (solved) return solved;
  const axis = linspace(-GRID_EDGE, GRID_EDGE, GRID_SIDE);
  const places = axis.flatMap((y) => axis.map((x): Place => [x, y]));
  for (let values: Float64Array = new Float64Array(places.length); ;) {
    const before = values;
    const onArrival = before.map(
      (value, at) => (hasArrived(places[at]) ? BONUS : DISCOUNT * value) - squaredGap(places[at]),
    );
    values = bestAlong(bestAlong(onArrival, 1), GRID_SIDE);
    if (values.every((value, at) => Math.abs(value - before[at]) < 1e-9)) return (solved = { values, onArrival });
  }
}

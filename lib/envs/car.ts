// The Bidirectional-Car of Chen et al. (2023). The paper gives no constants; these are those of its repository.
import { clamp } from "../support/numbers";
import type { Dynamics } from "./native";

export type CarState = { readonly position: number; readonly speed: number };

/** Passing this distance on either side pays 1 and ends the episode. */
export const ROAD_END = 10;
const TOP_SPEED = 5;

/** @param startSpread widens the start by a second uniform draw, as the datasets do */
export function carDynamics(startSpread: number = 0): Dynamics<CarState> {
  return {
    spec: {
      id: "car",
      observation: { shape: [2], dtype: "float32" },
      action: { kind: "continuous", low: [-1], high: [1] },
      timeLimit: 100,
    },
    start: ({ random }) => ({ position: random.uniform(-1, 1) + random.uniform(-startSpread, startSpread), speed: 0 }),
    step(state, action) {
      const throttle = clamp(action[0], -1, 1);
      const position = state.position + (throttle * state.speed) / 10;
      const speed = Math.min(TOP_SPEED, state.speed + 0.05 * Math.abs(throttle));
      const hasArrived = Math.abs(position) > ROAD_END;
      return { state: { position, speed }, reward: Number(hasArrived), terminated: hasArrived };
    },
    observe: ({ position, speed }) => Float32Array.of(position, speed),
  };
}

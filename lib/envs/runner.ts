// Our own small stand-in for locomotion: the reward is dense, the runner can fall, and greed is punished.
import { clamp } from "../support/numbers";
import type { Dynamics } from "./native";

export type RunnerState = { readonly speed: number; readonly tilt: number };

/** A harder drive than this slips, which shakes the tilt. */
export const GRIP = 0.75;

/** How much a tilt grows in one step if nobody steers. */
export const tiltGrowth = (speed: number): number => 1 + 0.4 * speed;

/** Half the sum of the two actions drives, in either direction, and half their difference steers. */
export function runnerDynamics(id: string = "runner", timeLimit: number = 50): Dynamics<RunnerState> {
  return {
    spec: {
      id,
      observation: { shape: [2], dtype: "float32" },
      action: { kind: "continuous", low: [-1, -1], high: [1, 1] },
      timeLimit,
    },
    start: ({ random }) => ({ speed: 0, tilt: random.uniform(-0.1, 0.1) }),
    step(state, action, random) {
      const [left, right] = [clamp(action[0], -1, 1), clamp(action[1], -1, 1)];
      const drive = Math.abs(left + right) / 2;
      const shake = (0.05 + 4 * Math.max(0, drive - GRIP)) * random.normal();
      const tilt = tiltGrowth(state.speed) * state.tilt + (left - right) / 2 + shake;
      const speed = 0.7 * state.speed + 0.3 * drive;
      const hasFallen = Math.abs(tilt) > 1;
      return { state: { speed, tilt }, reward: hasFallen ? 0 : speed, terminated: hasFallen };
    },
    observe: ({ speed, tilt }) => Float32Array.of(speed, tilt),
  };
}

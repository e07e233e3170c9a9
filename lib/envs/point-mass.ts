// dm_control's point mass in ExORL's four rooms (Yarats et al., 2022). Its walls are hard, where MuJoCo's are soft.
import { clamp } from "../support/numbers";
import type { Action } from "./env";
import type { Dynamics, KnownTask } from "./native";

/** x, y and their velocities. */
type State = readonly [number, number, number, number];

export const [ARENA, TOP_SPEED, LOOP_SIZE] = [0.29, 0.1, 0.24];
/** Half the length and half the thickness of the cross in the middle, each with the ball's radius. */
export const [WALL_REACH, WALL_WIDTH] = [0.19, 0.03];
// A mass of 0.3 with damping 1 and gear 0.1, under MuJoCo's implicit damping.
const [STEP_SECONDS, KEPT_SPEED, GAIN] = [0.02, 0.9375, 0.00625];

export function isInWall(x: number, y: number): boolean {
  const [far, near] = [Math.max(Math.abs(x), Math.abs(y)), Math.min(Math.abs(x), Math.abs(y))];
  return far > ARENA || (far < WALL_REACH && near < WALL_WIDTH);
}

function next(state: ArrayLike<number>, action: Action): State {
  // One axis after the other, so that the mass slides along a wall.
  let vx = KEPT_SPEED * state[2] + GAIN * clamp(action[0], -1, 1);
  if (isInWall(state[0] + STEP_SECONDS * vx, state[1])) vx = 0;
  const x = state[0] + STEP_SECONDS * vx;
  let vy = KEPT_SPEED * state[3] + GAIN * clamp(action[1], -1, 1);
  if (isInWall(x, state[1] + STEP_SECONDS * vy)) vy = 0;
  return [x, state[1] + STEP_SECONDS * vy, vx, vy];
}

/** 1 from `least` to `most`, and falling linearly to 0 at `margin` outside. */
function tolerance(value: number, least: number, most: number, margin: number): number {
  return Math.max(0, 1 - Math.max(0, least - value, value - most) / margin);
}

/** The signs of the velocity that goes clockwise round the middle. */
export const clockwise = (x: number, y: number): [number, number] => [y >= 0 ? 1 : -1, x <= 0 ? 1 : -1];

/** A third each for lying on the diamond |x| + |y| = 0.24, and for going round it at speed along each axis. */
function loopReward(state: ArrayLike<number>): number {
  const [signX, signY] = clockwise(state[0], state[1]);
  const offset = Math.abs(Math.abs(state[0]) + Math.abs(state[1]) - LOOP_SIZE) / Math.SQRT2;
  const atSpeed = (velocity: number): number => tolerance(velocity, 0.06, TOP_SPEED, 0.01);
  return (tolerance(offset, 0, 0.02, 0.02) + atSpeed(signX * state[2]) + atSpeed(signY * state[3])) / 3;
}

function reachReward([x, y]: readonly number[]): NonNullable<KnownTask["reward"]> {
  return (state, action = [0, 0]) => {
    const gap = Math.max(0, Math.hypot(state[0] - x, state[1] - y) - 0.015);
    const effort = (clamp(action[0], -1, 1) ** 2 + clamp(action[1], -1, 1) ** 2) / 2;
    return 0.1 ** ((gap / 0.09) ** 2) * (1 - effort / 5);
  };
}

export const REACH_TARGETS: ReadonlyMap<string, readonly [number, number]> = new Map([
  ["point-mass-top-left", [-0.15, 0.15]],
  ["point-mass-top-right", [0.15, 0.15]],
  ["point-mass-bottom-left", [-0.15, -0.15]],
  ["point-mass-bottom-right", [0.15, -0.15]],
]);

function pointMass(id: string, reward: NonNullable<KnownTask["reward"]>): KnownTask {
  const dynamics: Dynamics<State> = {
    spec: {
      id,
      observation: { shape: [4], dtype: "float32" },
      action: { kind: "continuous", low: [-1, -1], high: [1, 1] },
      timeLimit: 1000,
    },
    start: ({ random }) => [random.uniform(-ARENA, -0.15), random.uniform(0.15, ARENA), 0, 0],
    step(before, action) {
      const state = next(before, action);
      return { state, reward: reward(state, action), terminated: false };
    },
    observe: (state) => Float32Array.from(state),
  };
  return { dynamics, next, reward };
}

export const POINT_MASS_TASKS: readonly KnownTask[] = [
  pointMass("point-mass-loop", loopReward),
  ...[...REACH_TARGETS].map(([id, target]) => pointMass(id, reachReward(target))),
];

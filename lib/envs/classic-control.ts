// Native copies of two Gymnasium tasks. They round to float32 wherever the originals do, so whole episodes agree.
import { NativeEnv } from "./native";
import { numpyUniform } from "./numpy-random";

const float32 = Math.fround;
const clip = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** The angle is 0 when upright. */
export type PendulumState = { readonly angle: number; readonly speed: number };

/** Gymnasium's `Pendulum-v1`: a rod of unit mass and length under a gravity of 10. */
export function pendulumEnv(): NativeEnv<PendulumState> {
  const [maxTorque, maxSpeed, gravity, dt] = [2, 8, 10, 0.05];
  return new NativeEnv<PendulumState>({
    spec: {
      id: "pendulum",
      observation: { shape: [3], dtype: "float32" },
      action: { kind: "continuous", low: [-maxTorque], high: [maxTorque] },
      timeLimit: 200,
    },
    start({ seed }) {
      const uniform = numpyUniform(seed);
      return { angle: uniform(-Math.PI, Math.PI), speed: uniform(-1, 1) };
    },
    step({ angle, speed }, action) {
      const torque = clip(float32(action[0]), -maxTorque, maxTorque);
      const cost = wrapAngle(angle) ** 2 + 0.1 * speed ** 2 + float32(float32(0.001) * float32(torque ** 2));
      const acceleration = 1.5 * gravity * Math.sin(angle) + float32(3 * torque);
      const nextSpeed = clip(speed + acceleration * dt, -maxSpeed, maxSpeed);
      return { state: { angle: angle + nextSpeed * dt, speed: nextSpeed }, reward: -cost, terminated: false };
    },
    observe: ({ angle, speed }) => Float32Array.of(Math.cos(angle), Math.sin(angle), speed),
  });
}

/** Gymnasium holds the car's state in float64 at the start, and in float32 once it has moved. */
export type MountainCarState = { readonly position: number; readonly velocity: number; readonly hasMoved: boolean };

/** Gymnasium's `MountainCarContinuous-v0`, after Moore (1990). */
export function mountainCarContinuousEnv(): NativeEnv<MountainCarState> {
  const [leftWall, rightWall, goal, maxSpeed, power] = [-1.2, 0.6, 0.45, 0.07, 0.0015];
  return new NativeEnv<MountainCarState>({
    spec: {
      id: "mountain-car-continuous",
      observation: { shape: [2], dtype: "float32" },
      action: { kind: "continuous", low: [-1], high: [1] },
      timeLimit: 999,
    },
    start: ({ seed }) => ({ position: numpyUniform(seed)(-0.6, -0.4), velocity: 0, hasMoved: false }),
    step(state, action) {
      const round = state.hasMoved ? float32 : Number;
      const force = float32(action[0]);
      const slope = 0.0025 * Math.cos(round(3 * state.position));
      const acceleration =
        Math.abs(force) > 1
          ? round(Math.sign(force) * power - slope)
          : float32(float32(force * float32(power)) - float32(slope));
      let velocity = round(clip(state.velocity + acceleration, -maxSpeed, maxSpeed));
      const position = round(clip(state.position + velocity, leftWall, rightWall));
      if (position === round(leftWall) && velocity < 0) velocity = 0;
      const terminated = position >= round(goal) && velocity >= 0;
      return {
        state: { position: float32(position), velocity: float32(velocity), hasMoved: true },
        // The cost is on the force asked for, even beyond the bounds.
        reward: (terminated ? 100 : 0) - force ** 2 * 0.1,
        terminated,
      };
    },
    observe: ({ position, velocity }) => Float32Array.of(position, velocity),
  });
}

function wrapAngle(angle: number): number {
  const turned = (angle + Math.PI) % (2 * Math.PI);
  return (turned < 0 ? turned + 2 * Math.PI : turned) - Math.PI;
}

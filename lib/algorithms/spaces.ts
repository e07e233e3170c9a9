// What methods need to know about a task. Agents act in [−1, 1] on every continuous axis.
import type { Action, ActionSpace, ContinuousSpace, EnvSpec, Observation } from "../envs/env";
import { InputError } from "../support/errors";
import { clamp } from "../support/numbers";
import { type NdArray, sameShape, type Shape, sizeOf } from "../tensor/ndarray";

/** Bytes laid out as [height, width, channels]. */
export function hasImages(env: EnvSpec): boolean {
  return env.observation.dtype === "uint8" && env.observation.shape.length === 3;
}

/** Images keep their shape; anything else is a vector. */
export function observationShape(env: EnvSpec): Shape {
  return hasImages(env) ? env.observation.shape : [sizeOf(env.observation.shape)];
}

/** One observation as a batch of one. */
export function asBatch(env: EnvSpec, observation: Observation): NdArray<Observation> {
  const shape = observationShape(env);
  if (observation.length !== sizeOf(shape)) {
    throw new InputError(`An observation of ${env.id} has ${sizeOf(shape)} values, not ${observation.length}.`);
  }
  return {
    data: observation instanceof Uint8Array ? observation : Float32Array.from(observation),
    shape: [1, ...shape],
  };
}

export function vectorSize(env: EnvSpec): number {
  if (hasImages(env)) throw new InputError(`This method needs vector observations, but ${env.id} gives images.`);
  return sizeOf(env.observation.shape);
}

export function requireFixedGoal(env: EnvSpec): void {
  if (env.goal === undefined) return;
  throw new InputError(`This method does not see goals, but ${env.id} sets one. Choose a task with a fixed goal.`);
}

/** Goals are learned in hindsight from observations, so the task's must be observations too. */
export function requireGoals(env: EnvSpec): void {
  if (env.goal === undefined) {
    throw new InputError(`This method reaches goals, but ${env.id} sets none. Choose a goal-conditioned task.`);
  }
  if (sizeOf(env.goal.shape) === sizeOf(env.observation.shape)) return;
  throw new InputError(`This method needs goals that are whole observations, and those of ${env.id} are not.`);
}

/** @param role what the user called `other`, such as the name of a setting */
export function requireSameSpaces(task: EnvSpec, other: EnvSpec, role: string): void {
  const sameActions = JSON.stringify(task.action) === JSON.stringify(other.action);
  if (sameActions && sameShape(task.observation.shape, other.observation.shape)) return;
  throw new InputError(`The ${role} ${other.id} must have the observations and actions of ${task.id}.`);
}

export function discreteCount(env: EnvSpec): number {
  if (env.action.kind === "discrete") return env.action.count;
  throw new InputError(`This method needs discrete actions, but those of ${env.id} are continuous.`);
}

export function continuousSize(env: EnvSpec): number {
  if (env.action.kind !== "continuous") {
    throw new InputError(`This method needs continuous actions, but those of ${env.id} are discrete.`);
  }
  if (![...env.action.low, ...env.action.high].every(Number.isFinite)) {
    throw new InputError(`This method needs bounded actions. Give the action space of ${env.id} finite limits.`);
  }
  return env.action.low.length;
}

export function clipToUnit(value: number): number {
  return clamp(value, -1, 1);
}

function stretch({ low, high }: ContinuousSpace, action: Action): Action {
  return low.map((least, axis) => least + ((clipToUnit(action[axis]) + 1) / 2) * (high[axis] - least));
}

export function toTaskUnits(space: ActionSpace, action: Action): Action {
  return space.kind === "discrete" ? action : stretch(space, action);
}

/** The inverse of `toTaskUnits` on a continuous space. */
export function toUnitRange(space: ActionSpace, action: Action): Action {
  if (space.kind === "discrete") return action;
  const { low, high } = space;
  return low.map((least, axis) => (high[axis] > least ? (2 * (action[axis] - least)) / (high[axis] - least) - 1 : 0));
}

/** The outputs of a policy network: one for each discrete action, or for each continuous axis. */
export function policyOutputs(env: EnvSpec): number {
  return env.action.kind === "discrete" ? env.action.count : continuousSize(env);
}

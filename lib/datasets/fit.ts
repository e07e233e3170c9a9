import { type ActionSpace, type EnvSpec, NO_TASK } from "../envs/env";
import { InputError } from "../support/errors";
import { sameShape, sizeOf } from "../tensor/ndarray";
import { type Dataset, describeShape } from "./dataset";

export interface FitOptions {
  /** Whether the method learns from stored rewards. By default it does, unless the task is goal-conditioned. */
  readonly needsRewards?: boolean;
}

/** Refuses a dataset that cannot have come from the task. Actions past their bounds pass: tasks clip them. */
export function checkDatasetFitsTask(dataset: Dataset, env: EnvSpec, options: FitOptions = {}): void {
  const reason = observationMisfit(dataset, env) ?? actionMisfit(dataset, env) ?? rewardMisfit(dataset, env, options);
  if (reason)
    throw new InputError(`The dataset ${JSON.stringify(dataset.name)} does not fit the task ${env.id}: ${reason}`);
}

/** Stored actions overshoot their bounds by rounding. */
const UNIT_SLACK = 1e-3;

/** What can be told of a task from its data alone. Actions lie within ±1 if all stored ones do, else in their range. */
export function specOfDataset(dataset: Dataset): EnvSpec {
  const { actions, actionSize, actionKind, observationShape, observations } = dataset;
  const [low, high] = [Infinity, -Infinity].map((start) => new Array<number>(actionSize).fill(start));
  for (let index = 0; index < actions.length; index++) {
    const axis = index % actionSize;
    low[axis] = Math.min(low[axis], actions[index]);
    high[axis] = Math.max(high[axis], actions[index]);
  }
  if ([...low, ...high].every((bound) => Math.abs(bound) <= 1 + UNIT_SLACK) && actionKind === "continuous") {
    low.fill(-1);
    high.fill(1);
  }
  const action: ActionSpace =
    actionKind === "discrete" ? { kind: "discrete", count: high[0] + 1 } : { kind: "continuous", low, high };
  const dtype = observations instanceof Uint8Array ? "uint8" : "float32";
  return { id: NO_TASK, observation: { shape: observationShape, dtype }, action };
}

function observationMisfit({ observationShape: stored }: Dataset, env: EnvSpec): string | undefined {
  const { shape } = env.observation;
  // A flattened observation is the same data, but two different layouts of an image are not.
  const fits = stored.length > 1 && shape.length > 1 ? sameShape(stored, shape) : sizeOf(stored) === sizeOf(shape);
  return fits
    ? undefined
    : `its observations have shape ${describeShape(stored)}, and the task's ${describeShape(shape)}.`;
}

function actionMisfit({ actions, actionKind, actionSize }: Dataset, { action }: EnvSpec): string | undefined {
  if (action.kind === "continuous") {
    if (actionKind === "discrete")
      return "its actions are discrete (stored as integers), and the task's are continuous.";
    if (actionSize === action.low.length) return undefined;
    return `its actions have shape [${actionSize}], and the task's [${action.low.length}].`;
  }
  const choices = `the task takes one whole number from 0 to ${action.count - 1}.`;
  if (actionSize !== 1) return `its actions have shape [${actionSize}], and ${choices}`;
  const row = actions.findIndex((value) => !(Number.isInteger(value) && value >= 0 && value < action.count));
  return row < 0 ? undefined : `the action of transition ${row} is ${actions[row]}, and ${choices}`;
}

function rewardMisfit({ hasRewards }: Dataset, env: EnvSpec, options: FitOptions): string | undefined {
  if (hasRewards || !(options.needsRewards ?? env.goal === undefined)) return undefined;
  return 'it has no "rewards". Use a goal-conditioned task and method, add rewards to the data, or set relabelRewards=true.';
}

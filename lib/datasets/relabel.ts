// A dataset under the rewards of a task that it was not recorded with.
import type { Env } from "../envs/env";
import { KNOWN_TASKS } from "../envs/known";
import { InputError } from "../support/errors";
import { type NdArray, zeros } from "../tensor/ndarray";
import { copyRows } from "./batches";
import type { Dataset } from "./dataset";
import { relabelRewards } from "./transforms";

/** Few enough for a simulator to answer well within its timeout. */
const ROWS_A_CALL = 20_000;

/** The extra arrays that the dataset must be loaded with. A task that cannot relabel is refused here. */
export async function statesToRelabel(env: Env): Promise<string[]> {
  if (KNOWN_TASKS.get(env.spec.id)?.reward) return [];
  if (env.labeller) return env.labeller.stateKeys();
  throw new InputError(`${env.spec.id} cannot work out rewards from stored states. Leave relabelRewards out.`);
}

export async function relabelledFor(env: Env, dataset: Dataset): Promise<Dataset> {
  const { transitions, nextRows, actions, actionSize, observations, observationSize } = dataset;
  const [rewards, terminated] = [new Float32Array(transitions), new Uint8Array(transitions)];
  const known = KNOWN_TASKS.get(env.spec.id);
  for (let row = 0; known?.reward && row < transitions; row++) {
    const arrival = observations.subarray(nextRows[row] * observationSize, (nextRows[row] + 1) * observationSize);
    rewards[row] = known.reward(arrival, actions.subarray(row * actionSize, (row + 1) * actionSize));
  }
  for (let first = 0; env.labeller && first < transitions; first += ROWS_A_CALL) {
    const next = nextRows.subarray(first, first + ROWS_A_CALL);
    const rows = next.map((_, index) => first + index);
    const gather = (values: Float32Array, size: number, at: Int32Array): NdArray => {
      const matrix = zeros([at.length, size]);
      copyRows(values, at, size, matrix.data);
      return matrix;
    };
    const arrays: Record<string, NdArray> = { action: gather(actions, actionSize, rows) };
    for (const [key, { values, size }] of Object.entries(dataset.extras)) {
      Object.assign(arrays, { [key]: gather(values, size, rows), [`next ${key}`]: gather(values, size, next) });
    }
    const labels = await env.labeller.relabel(arrays);
    rewards.set(labels.rewards, first);
    terminated.set(labels.terminated, first);
  }
  return relabelRewards({ ...dataset, extras: {} }, rewards, terminated);
}

// Opens the task and the dataset of a method that learns offline, and checks that they suit it and each other.
import type { Dataset } from "../../datasets/dataset";
import { checkDatasetFitsTask, specOfDataset } from "../../datasets/fit";
import { loadDataset } from "../../datasets/registry";
import { relabelledFor, statesToRelabel } from "../../datasets/relabel";
import { type Env, type EnvSpec, NO_TASK } from "../../envs/env";
import { makeEnv } from "../../envs/registry";
import { InputError } from "../../support/errors";
import { collectedDataset } from "../collect";
import type { Settings, TrainingContext } from "../method";
import { requireFixedGoal, requireGoals } from "../spaces";
import { type DataSettings, learnsFromRewards } from "./offline-data";

export interface SourceNeeds<S extends Settings> {
  /** It learns to reach goals, and so needs a task that sets them. */
  readonly seesGoals?: boolean;
  /** By default, if it has a `rewardTransform`. */
  readonly needsRewards?: boolean;
  /** Refuses a task or a parent that does not suit. With a task, this comes before any data is read. */
  check?(context: TrainingContext<S>, env: EnvSpec): void;
}

export interface Source {
  /** Missing where there is no task to play. */
  readonly env?: Env;
  readonly spec: EnvSpec;
  readonly dataset: Dataset;
}

/** The named dataset, or the one that the parent `data` collected. */
async function datasetOf(id: string, { dataset, parents, settings }: TrainingContext, env?: Env): Promise<Dataset> {
  if (settings.relabelRewards && !env) throw new InputError("relabelRewards needs a task. Name one with --env.");
  const extras = settings.relabelRewards && env ? await statesToRelabel(env) : [];
  if (dataset !== undefined) return loadDataset(dataset, { timeLimit: env?.spec.timeLimit, extras });
  if (parents.data) return collectedDataset(parents.data);
  throw new InputError(`${id} learns from a dataset. Name one with --dataset.`);
}

/** Hands the source to `use`, which closes the task later. If it throws, the task is closed here. */
export async function withSource<S extends DataSettings & Settings, Started>(
  id: string,
  context: TrainingContext<S>,
  needs: SourceNeeds<S>,
  use: (source: Source) => Started | Promise<Started>,
): Promise<Started> {
  const { task, settings } = context;
  const env = task === NO_TASK ? undefined : await makeEnv(task);
  try {
    if (env) {
      (needs.seesGoals ? requireGoals : requireFixedGoal)(env.spec);
      needs.check?.(context, env.spec);
    }
    const stored = await datasetOf(id, context, env);
    const spec = env?.spec ?? specOfDataset(stored);
    if (!env) needs.check?.(context, spec);
    const needsRewards = (needs.needsRewards ?? learnsFromRewards(settings)) && !settings.relabelRewards;
    checkDatasetFitsTask(stored, spec, { needsRewards });
    return await use({
      env,
      spec,
      dataset: env && settings.relabelRewards ? await relabelledFor(env, stored) : stored,
    });
  } catch (error) {
    await env?.close();
    throw error;
  }
}

// From a stored dataset to what an offline agent sees, and from its policy back to the task's units.
import { sampleTransitions } from "../../datasets/batches";
import { type Dataset, firstEpisodes, laterEpisodes } from "../../datasets/dataset";
import { observationStatistics } from "../../datasets/summary";
import {
  actionsInUnitRange,
  REWARD_TRANSFORMS,
  rewardMap,
  type RewardMap,
  standardiseObservations,
  transformRewards,
} from "../../datasets/transforms";
import type { EnvSpec, Observation } from "../../envs/env";
import { ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Policy, Weights } from "../method";
import { choice, count, flag, fraction, optionalCount, positive, real, type ValuesOf } from "../settings";
import { observationShape } from "../spaces";
import type { Transitions } from "./off-policy";
import { inTaskUnits, type PolicyMaker } from "./policies";
import { asAgentSees, statisticsIn, STD_EPSILON } from "./units";

export const DATA_SETTINGS = {
  standardiseObservations: flag(true, "Shift and scale each entry of an observation by the dataset's statistics"),
  datasetEpisodes: optionalCount(null, "Learn only from this many episodes at the start of the dataset"),
  skipEpisodes: count(0, "Leave out this many episodes at its start, before datasetEpisodes counts", 0),
  relabelRewards: flag(false, "Have the task work out each reward from the stored states, as ExORL and OGBench need"),
};
/** A method that can play any real number as an action may offer `scaleActions`, to switch the scaling to ±1 off. */
export type DataSettings = ValuesOf<typeof DATA_SETTINGS> & { readonly scaleActions?: boolean };

/** For methods that learn from rewards. One without these settings also takes a dataset that has none. */
export const REWARD_SETTINGS = {
  discount: fraction(0.99, "γ"),
  rewardTransform: choice(
    REWARD_TRANSFORMS,
    "none",
    "iql-range is r · 1000 / (best − worst return in the data), and minus-one is r − 1",
  ),
  rewardScale: positive(1, "Multiplies rewards after the transform"),
  rewardShift: real(0, "Is added to rewards last"),
};
export type RewardSettings = ValuesOf<typeof REWARD_SETTINGS>;

export function learnsFromRewards<S extends DataSettings>(settings: S): settings is S & RewardSettings {
  return "rewardTransform" in settings;
}

export interface OfflineData {
  /** As the agent sees it: observations standardised if asked, rewards mapped, continuous actions in [−1, 1]. */
  readonly dataset: Dataset;
  /** What was done to the rewards. */
  readonly rewardMap: RewardMap;
  /** The stream to draw batches from. The loop saves it. */
  readonly batches: Random;
}

/** Uniform transitions in the form that a replay buffer gives, so that one update serves both. */
export function sampleBatch(
  { dataset, batches }: OfflineData,
  settings: { readonly batchSize: number; readonly discount: number },
): Transitions {
  const { terminated, ...batch } = sampleTransitions(dataset, batches, settings.batchSize);
  return { ...batch, discount: ndarray(terminated.data.map((flagged) => (flagged ? 0 : settings.discount))) };
}

function chosenRewardMap(dataset: Dataset, settings: DataSettings): RewardMap {
  if (!learnsFromRewards(settings)) return { scale: 1, shift: 0 };
  const { scale, shift } = rewardMap(dataset, settings.rewardTransform, settings.rewardScale);
  return { scale, shift: shift + settings.rewardShift };
}

/**
 * The data for the agent, and the `statistics` that its policy needs beside its weights.
 * @param inherited weights that the agent starts from, whose statistics it must keep
 */
export function prepareData(
  stored: Dataset,
  env: EnvSpec,
  settings: DataSettings,
  random: Random,
  inherited?: Weights,
): OfflineData & { readonly statistics: Weights } {
  const map = chosenRewardMap(stored, settings);
  const used = firstEpisodes(laterEpisodes(stored, settings.skipEpisodes), settings.datasetEpisodes ?? Infinity);
  let dataset = transformRewards({ ...used, observationShape: observationShape(env) }, map);
  if (env.action.kind === "continuous" && settings.scaleActions !== false) {
    dataset = actionsInUnitRange(dataset, env.action);
  }
  let statistics: Weights = {};
  if (settings.standardiseObservations) {
    const { mean, std } = statisticsIn(inherited ?? {}) ?? observationStatistics(dataset);
    dataset = standardiseObservations(dataset, { mean, std }, STD_EPSILON);
    statistics = { observationMean: ndarray(mean), observationStd: ndarray(std) };
  }
  return { dataset, rewardMap: map, batches: random.split("batches"), statistics };
}

/** Turns policies in the agent's units into ones that observe and act in the task's. */
export function forTask(policies: PolicyMaker, settings: DataSettings, env: EnvSpec): PolicyMaker {
  return (weights, random): Policy => {
    const own = policies(weights, random);
    const policy = settings.scaleActions === false ? own : inTaskUnits(own, env);
    const seen = (observation: Observation): Observation => asAgentSees(observation, weights);
    return { reset: (goal) => policy.reset(goal && seen(goal)), act: (observation) => policy.act(seen(observation)) };
  };
}

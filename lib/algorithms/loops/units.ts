// Between a task's observations and the standardised ones of an agent, whose weights hold the statistics.
import type { ObservationStatistics } from "../../datasets/summary";
import type { Observation } from "../../envs/env";
import type { NdArray } from "../../tensor/ndarray";
import type { Weights } from "../method";

/** Added to each standard deviation. Saved policies rely on it. */
export const STD_EPSILON = 1e-3;

export function statisticsIn({ observationMean, observationStd }: Weights): ObservationStatistics | undefined {
  return observationMean === undefined ? undefined : { mean: observationMean.data, std: observationStd.data };
}

/** One of the task's observations, or several in a row, as the agent's data has them. */
export function asAgentSees(observation: Observation, weights: Weights): Observation {
  const statistics = statisticsIn(weights);
  if (!statistics) return observation;
  const [{ mean, std }, seen] = [statistics, new Float32Array(observation.length)];
  for (let at = 0; at < seen.length; at++)
    seen[at] = (observation[at] - mean[at % mean.length]) / (std[at % mean.length] + STD_EPSILON);
  return seen;
}

export function toAgentUnits({ data, shape }: NdArray, weights: Weights): NdArray {
  return { data: asAgentSees(data, weights) as Float32Array, shape };
}

export function fromAgentUnits({ data, shape }: NdArray, weights: Weights): NdArray {
  const statistics = statisticsIn(weights);
  if (!statistics) return { data, shape };
  const [{ mean, std }, raw] = [statistics, new Float32Array(data.length)];
  for (let at = 0; at < raw.length; at++)
    raw[at] = data[at] * (std[at % mean.length] + STD_EPSILON) + mean[at % mean.length];
  return { data: raw, shape };
}

// A trained geometric horizon model, in the task's own units.
import { sum } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { CHUNK_ROWS, inChunks, joinColumns } from "../../tensor/rows";
import { fromAgentUnits, statisticsIn, STD_EPSILON, toAgentUnits } from "../loops/units";
import type { Weights } from "../method";
import type { Generator } from "./generator";

/** Observations [B, S], actions [B, A] within ±1, and each row's policy [B, W]. */
export type Origins = Readonly<Record<"observations" | "actions" | "indices", NdArray>>;

export interface HorizonModel {
  /** One future for each row. */
  sample(origins: Origins, random: Random): NdArray;
  /** The log density of each of `states`, from a single origin. GANs and VAEs have none. */
  logDensity?(origin: Origins, states: NdArray): Float32Array;
}

export function horizonModel(generator: Generator, weights: Weights): HorizonModel {
  const conditionOf = ({ observations, actions, indices }: Origins): NdArray =>
    joinColumns([toAgentUnits(observations, weights), actions, indices]);
  const [sample, density] = [jit(generator.sample), generator.logDensity && jit(generator.logDensity)];
  const logStretch = sum(Array.from(statisticsIn(weights)?.std ?? [], (std) => Math.log(std + STD_EPSILON)));
  return {
    sample(origins, random) {
      const inputs = [conditionOf(origins), random.normals(origins.observations.shape)];
      return fromAgentUnits(
        inChunks(inputs, (condition, noise) => sample(weights.model, condition, noise)),
        weights,
      );
    },
    logDensity:
      density &&
      ((origin, states) => {
        const most = Math.ceil(CHUNK_ROWS / states.shape[1]);
        const { data } = inChunks(
          [toAgentUnits(states, weights)],
          (chunk) => density(weights.model, conditionOf(origin), chunk),
          most,
        );
        return data.map((value) => value - logStretch);
      }),
  };
}

// What a BDPO run on a bandit keeps of its diffusion values, for the paper's Figure 4.
import * as tf from "@tensorflow/tfjs";
import { sampleTransitions } from "../../datasets/batches";
import type { Dataset } from "../../datasets/dataset";
import { addNoise, ddimPath } from "../../nn/diffusion";
import { toDecimals } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { actionGrid, firstState } from "../diffusion/pictures";
import type { Outcome } from "../method";
import type { BdpoNetworks } from "./objective";

const [NOISED_POINTS, GRID_SIDE, PATHS] = [2000, 25, 24];

/** For each level n: V_n's deviation over noised data, V_n on a grid, and where a few deterministic paths stand. */
export function valuePictures(
  { actor, values }: BdpoNetworks,
  weights: { readonly actor: NdArray; readonly values: NdArray },
  dataset: Dataset,
  levels: readonly number[],
  random: Random,
): Required<Outcome> {
  if (levels.length === 0) return { metrics: {}, samples: {} };
  const data = sampleTransitions(dataset, random, NOISED_POINTS);
  const inputs = {
    ...weights,
    data: { observation: data.observation, action: data.action, noise: random.normals(data.action.shape) },
    grid: { observation: firstState(dataset, GRID_SIDE ** 2), action: actionGrid(dataset, GRID_SIDE).action },
    start: { observation: firstState(dataset, PATHS), action: random.normals([PATHS, 2]) },
  };
  type Pair = Record<"observation" | "action", tf.Tensor>;
  const measure = jit(
    (given: { actor: tf.Tensor; values: tf.Tensor; data: Pair & { noise: tf.Tensor }; grid: Pair; start: Pair }) => {
      const valueOf = (at: Pair, time: number): tf.Tensor => tf.mean(values.apply(given.values, { ...at, time }), 0);
      const path = ddimPath(actor.ddpm, actor.predictor(given.actor, given.start.observation), given.start.action);
      const byLevel = levels.map((level) => {
        const noised = { ...given.data, action: addNoise(actor.ddpm, given.data.action, given.data.noise, level) };
        return {
          spread: tf.sqrt(tf.moments(valueOf(noised, level)).variance),
          grid: valueOf(given.grid, level),
          positions: path.steps[path.steps.length - level].noisy,
        };
      });
      return { byLevel, ends: path.sample };
    },
  );

  const { byLevel, ends } = measure(inputs);
  const [metrics, samples]: [Record<string, number>, Record<string, number[]>] = [{}, {}];
  byLevel.forEach(({ spread, grid, positions }, index) => {
    metrics[`valueSpread ${levels[index]}`] = spread.data[0];
    samples[`values ${levels[index]}`] = toDecimals(grid.data, 2);
    samples[`positions ${levels[index]}`] = toDecimals(positions.data, 2);
  });
  return { metrics, samples: { ...samples, "positions 0": toDecimals(ends.data, 2) } };
}

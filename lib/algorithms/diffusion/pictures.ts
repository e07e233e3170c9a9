// What a run on a bandit keeps for its figures: actions drawn without selection, and the critics over the plane.
import type * as tf from "@tensorflow/tfjs";
import { gatherObservations } from "../../datasets/batches";
import type { Dataset } from "../../datasets/dataset";
import { linspace, toDecimals } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { ActionValues } from "../loops/offline-probes";
import type { GenerativeActor } from "./actors";

const GRID_SIDE = 21;

/** The dataset's first observation, `rows` times. */
export function firstState(dataset: Dataset, rows: number): NdArray {
  return gatherObservations(dataset, new Int32Array(rows));
}

/** A square grid of two-number actions that covers the data, out to ± `reach`. The first number changes fastest. */
export function actionGrid({ actions }: Dataset, side: number = GRID_SIDE): { action: NdArray; reach: number } {
  const reach = Math.ceil(actions.reduce((most, value) => Math.max(most, Math.abs(value)), 0));
  const axis = linspace(-reach, reach, side);
  const points = axis.flatMap((y) => axis.flatMap((x) => [x, y]));
  return { action: ndarray(points, [side * side, 2]), reach };
}

export function banditPictures(
  { actor, parameters, values }: { actor: GenerativeActor; parameters: NdArray; values: ActionValues },
  dataset: Dataset,
  count: number,
  random: Random,
): Record<string, number[]> {
  if (count === 0) return {};
  const sample = jit((weights: tf.Tensor, state: tf.Tensor, noise: tf.Tensor) => actor.sample(weights, state, noise));
  const noise = random.normals([actor.noiseDepth, count, actor.actionSize]);
  const actions = toDecimals(sample(parameters, firstState(dataset, count), noise).data, 3);
  if (actor.actionSize !== 2) return { actions };
  const { action, reach } = actionGrid(dataset);
  const grid = values({ observation: firstState(dataset, action.shape[0]), action });
  return { actions, valueGrid: toDecimals(grid, 3), gridReach: [reach] };
}

// The rows of one update of a jumpy model, each with its own goal and discounts.
import { gatherObservations } from "../../datasets/batches";
import { type GoalMix, sampleGoalRows } from "../../datasets/goals";
import { gatherSarsa, sarsaRows } from "../../datasets/next-actions";
import { range } from "../../support/numbers";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import { stackRows } from "../../tensor/rows";
import type { Host } from "../../tensor/tree";
import type { OfflineData } from "../loops/offline";
import { drawForFlow } from "../occupancy/objective";
import type { Transport } from "../occupancy/transport";
import type { JumpyBatch, JumpySettings } from "./objective";
import { consistencyWeights } from "./switching";

const GOALS: GoalMix = { current: 0, geometric: 0.5, trajectory: 0, random: 0.5 };

export const maskedRows = ({ batchSize, maskedShare }: JumpySettings): number => Math.floor(batchSize * maskedShare);

/** The consistency rows come first and the masked ones last. `noiseSize` is that of the policy. */
export function jumpyBatches(
  settings: JumpySettings,
  { dataset, batches: random }: OfflineData,
  transport: Transport,
  noiseSize: number,
): () => Host<JumpyBatch> {
  const { batchSize, maxDiscount } = settings;
  const [consistent, drawRows] = [Math.ceil(batchSize * settings.consistencyShare), sarsaRows(dataset, true)];
  const lastRows = (count: number): NdArray =>
    ndarray(new Float32Array(batchSize).fill(1, batchSize - count), [batchSize, 1]);
  const [noGoal, noAction] = [lastRows(maskedRows(settings)), lastRows(maskedRows(settings) >> 1)];
  const drawDiscount = (): number =>
    random.bernoulli(settings.longShare) ? 1 - (1 - maxDiscount) ** random.uniform() : random.uniform(0, maxDiscount);
  const normals = (width: number): NdArray => random.normals([consistent, width]);
  const size = dataset.observationSize;
  return () => {
    const rows = drawRows(random, batchSize);
    const batch = gatherSarsa(dataset, rows);
    const discounts = range(batchSize).map(drawDiscount);
    const shorter = discounts.map((discount, row) => (row < consistent ? random.uniform(0, discount) : discount));
    // A task that has ended stays where it is.
    const weights = discounts.map((discount, row) =>
      batch.terminated.data[row] ? [1, 0, 0] : consistencyWeights(discount, shorter[row]),
    );
    return {
      ...{ ...batch, noGoal, noAction, discount: ndarray(discounts), shorter: ndarray(shorter) },
      goal: gatherObservations(dataset, sampleGoalRows(dataset, random, rows, GOALS, settings.goalDiscount)),
      weights: stackRows(range(3).map((term) => weights.map((row) => row[term]))),
      actionNoise: random.normals([batchSize, noiseSize]),
      draws: drawForFlow(transport, random, batchSize, size),
      further:
        consistent === 0 ? null : { jumpNoise: normals(size), actionNoise: normals(noiseSize), start: normals(size) },
    };
  };
}

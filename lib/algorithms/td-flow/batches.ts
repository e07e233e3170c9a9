// From the dataset's transitions to what a geometric horizon model learns from.
import { gatherTransitions, sampleRows } from "../../datasets/batches";
import { gatherSarsa, sarsaRows } from "../../datasets/next-actions";
import type { EnvSpec } from "../../envs/env";
import { KNOWN_TASKS } from "../../envs/known";
import type { KnownTask } from "../../envs/native";
import { InputError } from "../../support/errors";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { joinColumns, rowOf, rowsOf, stackRows } from "../../tensor/rows";
import type { Host } from "../../tensor/tree";
import type { ModelData } from "../loops/model";
import { fromAgentUnits, toAgentUnits } from "../loops/units";
import { geometricWait } from "../occupancy/futures";
import type { HorizonBatch, HorizonModelSettings } from "./generator";
import type { PolicyFamily } from "./policies";

export function requireKnownRules(env: EnvSpec, family: PolicyFamily | undefined): KnownTask {
  const known = KNOWN_TASKS.get(env.id);
  if (!known) throw new InputError(`monteCarlo plays on from the data's states, which ${env.id} cannot. Leave it out.`);
  if (!family) throw new InputError('monteCarlo needs a policy to play. Give a script, or a parent "policy".');
  return known;
}

/** Each row's state after a geometric number of further steps of its policy. All are in the task's units. */
export function trueFutures(
  { next }: KnownTask,
  family: PolicyFamily,
  from: { readonly states: NdArray; readonly indices: NdArray },
  discount: number,
  random: Random,
): NdArray {
  const actAt =
    family.actAt ?? ((state, index) => Array.from(family.act(stackRows([state]), stackRows([index]), random).data));
  const futures = rowsOf(from.states).map((start, row) => {
    const index = Array.from(rowOf(from.indices, row));
    let state: readonly number[] = Array.from(start);
    for (let left = geometricWait(discount, random); left > 0; left--) state = next(state, actAt(state, index));
    return state;
  });
  return stackRows(futures);
}

/** The action is the data's, and the next action the policy's. Without a policy that is the data's too. */
export function horizonBatches(
  settings: HorizonModelSettings,
  env: EnvSpec,
  { dataset, batches, statistics }: ModelData,
  family: PolicyFamily | undefined,
): () => Host<HorizonBatch> {
  const discountOf = ({ data }: NdArray): NdArray =>
    ndarray(data.map((hasEnded) => (hasEnded ? 0 : settings.discount)));
  if (!family) {
    const drawRows = sarsaRows(dataset, true);
    return () => {
      const { observation, action, nextObservation, nextAction, terminated } = gatherSarsa(
        dataset,
        drawRows(batches, settings.batchSize),
      );
      const [condition, nextCondition] = [
        joinColumns([observation, action]),
        joinColumns([nextObservation, nextAction]),
      ];
      return { condition, arrival: nextObservation, nextCondition, discount: discountOf(terminated) };
    };
  }
  return () => {
    const { observation, action, nextObservation, terminated } = gatherTransitions(
      dataset,
      sampleRows(dataset, batches, settings.batchSize),
    );
    const [indices, states] = [family.draw(settings.batchSize, batches), fromAgentUnits(nextObservation, statistics)];
    const [condition, discount] = [joinColumns([observation, action, indices]), discountOf(terminated)];
    if (settings.monteCarlo) {
      const futures = trueFutures(
        requireKnownRules(env, family),
        family,
        { states, indices },
        settings.discount,
        batches,
      );
      return { condition, arrival: toAgentUnits(futures, statistics), nextCondition: null, discount };
    }
    const nextCondition = joinColumns([nextObservation, family.act(states, indices, batches), indices]);
    return { condition, arrival: nextObservation, nextCondition, discount };
  };
}

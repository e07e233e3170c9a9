// Learning a model from a dataset. It is `offline.ts` without a policy to score.
import type { Env, EnvSpec } from "../../envs/env";
import type { Diagnostics } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import type { Awaitable, Resumable } from "../../support/snapshot";
import type { Method, Outcome, Policy, Settings, TrainingContext, Weights } from "../method";
import { batchSize, count, schemaOf, type ShapeOf, type ValuesOf } from "../settings";
import { DATA_SETTINGS, type OfflineData, prepareData } from "./offline-data";
import { type SourceNeeds, withSource } from "./offline-source";

export const MODEL_SETTINGS = {
  steps: count(1_000_000, "Updates to train for"),
  batchSize: batchSize(256),
  ...DATA_SETTINGS,
};
export type ModelSettings = ValuesOf<typeof MODEL_SETTINGS>;

export interface ModelLearner extends Resumable {
  update(step: number): Diagnostics;
  weights(): Weights;
  /** @param weights with the data's statistics */
  measure?(weights: Weights, env?: Env): Awaitable<Outcome>;
}

export type ModelData = OfflineData & { readonly statistics: Weights };

export interface ModelDefinition<S extends Settings>
  extends SourceNeeds<S>, Pick<Method, "id" | "title" | "parents" | "futures"> {
  readonly settings: ShapeOf<S>;
  learner(context: TrainingContext<S>, env: EnvSpec, data: ModelData): ModelLearner;
}

export function modelPolicy(id: string): Policy {
  return {
    reset: () => undefined,
    act() {
      throw new InputError(
        `${id} trains a model, which does not act. Give it to a planner with --parent, or to sampleFutures.`,
      );
    },
  };
}

export function modelMethod<S extends ModelSettings & Settings>(definition: ModelDefinition<S>): Method {
  const { id, title, parents, futures } = definition;
  const method: Method<S> = {
    ...{ id, title, parents, futures, keepsParents: true },
    settings: schemaOf(definition.settings),
    learnsFrom: "dataset",
    start: (context) =>
      withSource(id, context, definition, ({ env, spec, dataset }) => {
        const { settings, random, recorder } = context;
        const data = prepareData(dataset, spec, settings, random);
        const learner = definition.learner(context, spec, data);
        const weights = (): Weights => ({ ...learner.weights(), ...data.statistics });
        const now = { step: 0 };
        return {
          ...together({ learner, batches: data.batches, now: plain(now) }),
          env: spec,
          get progress() {
            return now.step / settings.steps;
          },
          advance: async () => recorder.update(learner.update(now.step++)),
          weights,
          async outcome() {
            const measured = await learner.measure?.(weights(), env);
            return { ...measured, metrics: { ...measured?.metrics, steps: now.step } };
          },
          close: async () => env?.close(),
        };
      }),
    policy: () => modelPolicy(id),
  };
  return method as Method;
}

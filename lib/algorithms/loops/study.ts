// The loop of a small experiment that needs neither a dataset nor episodes, such as a table that is swept.
import { type EnvSpec, NO_TASK } from "../../envs/env";
import type { Diagnostics } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import type { Method, Outcome, Settings, TrainingContext } from "../method";
import { schemaOf, type ShapeOf } from "../settings";

export interface Steps extends Resumable {
  take(step: number): Diagnostics;
  outcome(): Outcome;
}

export interface StudyDefinition<S extends Settings> extends Pick<Method<S>, "id" | "title" | "rehearsal"> {
  readonly settings: ShapeOf<S>;
  /** `model` if it works on a task's known rules, so that `train` offers it. */
  readonly learnsFrom?: "model";
  begin(context: TrainingContext<S>): Steps;
}

const NOTHING: EnvSpec = {
  id: NO_TASK,
  observation: { shape: [0], dtype: "float32" },
  action: { kind: "discrete", count: 1 },
};

export function studyMethod<S extends Settings & { readonly steps: number }>(definition: StudyDefinition<S>): Method {
  const { id, title, rehearsal, learnsFrom = "nothing" } = definition;
  const method: Method<S> = {
    ...{ id, title, rehearsal, learnsFrom, settings: schemaOf(definition.settings) },
    async start(context) {
      const [steps, now] = [definition.begin(context), { step: 0 }];
      return {
        ...together({ steps, now: plain(now) }),
        env: { ...NOTHING, id: context.task },
        get progress() {
          return now.step / context.settings.steps;
        },
        advance: async () => context.recorder.update(steps.take(now.step++)),
        weights: () => ({}),
        outcome: async () => steps.outcome(),
        close: async () => undefined,
      };
    },
    policy: () => ({
      reset: () => undefined,
      act() {
        throw new InputError(`${id} is an experiment, and keeps no policy.`);
      },
    }),
  };
  return method as Method;
}

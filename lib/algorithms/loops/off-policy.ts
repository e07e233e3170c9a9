// Experience replay: when to update, what a stored transition is, and the agent that plain off-policy methods share.
import type * as tf from "@tensorflow/tfjs";
import { type Field, type ReplayBatch, ReplayBuffer } from "../../datasets/replay";
import type { Action, EnvSpec, Observation } from "../../envs/env";
import type { Diagnostics } from "../../nn/learner";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import type { NdArray } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import type { TrainingContext, Weights } from "../method";
import { batchSize, choice, count, fraction, type ValuesOf } from "../settings";
import { observationShape } from "../spaces";
import { type Clock, type Experience, ONLINE_SETTINGS, type OnlineAgent } from "./online";
import type { Hold } from "./policies";

export const OFF_POLICY_SETTINGS = {
  ...ONLINE_SETTINGS,
  discount: fraction(0.99, "γ"),
  batchSize: batchSize(256),
  bufferSize: count(1_000_000, "Records that a replay buffer keeps"),
  learningStarts: count(0, "Steps before the first update", 0),
  updateEvery: count(1, "Steps, or episodes, between updates"),
  updateUnit: choice(["steps", "episodes"], "steps", "What `updateEvery` counts"),
};
export type OffPolicySettings = ValuesOf<typeof OFF_POLICY_SETTINGS>;

/** A rehearsal that reaches its first updates without playing the whole warm-up. */
export function shortWarmUp<S extends Pick<OffPolicySettings, "learningStarts">>(settings: S): S {
  return { ...settings, learningStarts: Math.min(settings.learningStarts, 50) };
}

export function isTimeToUpdate(settings: OffPolicySettings, { ended }: Experience, clock: Clock): boolean {
  if (clock.step <= settings.learningStarts) return false;
  if (settings.updateUnit === "steps") return clock.step % settings.updateEvery === 0;
  return ended && clock.episode % settings.updateEvery === 0;
}

/**
 * A transition may span n steps. `reward` [B] is the discounted sum over them, and `discount` [B] is γⁿ,
 * or 0 after termination; a time limit keeps γⁿ. `action` is [B, A], with A = 1 for an index.
 */
export type TransitionField = "observation" | "action" | "reward" | "discount" | "nextObservation";

/** `weight` [B], where given, multiplies each row's loss. */
export type Transitions = ReplayBatch<TransitionField> & { readonly weight?: NdArray };
export type TracedTransitions = Traced<ReplayBatch<TransitionField>> & { readonly weight?: tf.Tensor };

export function transitionFields(env: EnvSpec, actionSize: number): Record<TransitionField, Field> {
  const observation = { shape: observationShape(env), dtype: env.observation.dtype };
  const number = { shape: [] };
  return {
    observation,
    action: { shape: [actionSize] },
    reward: number,
    discount: number,
    nextObservation: observation,
  };
}

/** The networks of an off-policy method, apart from how its experience is gathered. */
export interface OffPolicyLearner<Note extends string = never> extends Resumable {
  /** The numbers in one of its actions. */
  readonly actionSize: number;
  explore(observation: Observation, clock: Clock): Action;
  update(batch: Transitions & ReplayBatch<Note>, clock: Clock): Diagnostics;
  weights(): Weights;
  /** What else it wants stored with a transition. `span` is Σ γᵗ over the transition's steps. */
  readonly notes?: {
    readonly fields: Readonly<Record<Note, Field>>;
    of(last: Experience, span: number): Readonly<Record<Note, number | ArrayLike<number>>>;
  };
}

const UNSTARTED = { reward: 0, discount: 1, span: 0 };
const forOneStep = (action: Action): Hold => ({ action, length: 1 });

/**
 * Stores one transition for each of the learner's decisions and replays them, in `rounds` updates at a time.
 * @param holdOf for learners whose decisions stand for an action and a length, such as DAR and FiGAR
 */
export function offPolicyAgent<Note extends string = never>(
  { settings, random, recorder }: TrainingContext<OffPolicySettings & { readonly rounds?: number }>,
  env: EnvSpec,
  learner: OffPolicyLearner<Note>,
  holdOf: (decision: Action) => Hold = forOneStep,
): OnlineAgent {
  const fields = { ...transitionFields(env, learner.actionSize), ...learner.notes?.fields };
  const buffer = new ReplayBuffer(fields as Record<TransitionField | Note, Field>, settings.bufferSize);
  const batches = random.split("batches");
  const hold = { remaining: 0, observation: null as Observation | null, decision: [0], ...UNSTARTED };

  return {
    ...together({ learner, buffer, batches, hold: plain(hold) }),
    act(observation, clock) {
      if (hold.remaining === 0) {
        const decision = Array.from(learner.explore(observation, clock));
        Object.assign(hold, { remaining: holdOf(decision).length, observation, decision, ...UNSTARTED });
      }
      return holdOf(hold.decision).action;
    },
    observe(experience, clock) {
      hold.reward += hold.discount * experience.reward;
      hold.span += hold.discount;
      hold.discount *= experience.terminated ? 0 : settings.discount;
      hold.remaining = experience.ended ? 0 : hold.remaining - 1;
      if (hold.remaining === 0 && hold.observation !== null) {
        const { observation, decision, reward, discount } = hold;
        const record = { observation, action: decision, reward, discount, nextObservation: experience.nextObservation };
        buffer.add({ ...record, ...learner.notes?.of(experience, hold.span) } as Parameters<typeof buffer.add>[0]);
      }
      if (buffer.size === 0 || !isTimeToUpdate(settings, experience, clock)) return;
      for (let round = 0; round < (settings.rounds ?? 1); round++) {
        recorder.update(learner.update(buffer.sample(batches, settings.batchSize), clock));
      }
    },
    weights: () => learner.weights(),
  };
}

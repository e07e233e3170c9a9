// What TRL and its baselines share: one update of a critic, of its copy for oracle goals, and of a policy.
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, gatherTransitions } from "../../datasets/batches";
import { lastRowOfEpisode, requireSequential } from "../../datasets/dataset";
import { ACTOR_GOALS, type GoalMix, sampleGoalRows } from "../../datasets/goals";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { Learner, type Updated } from "../../nn/learner";
import type { Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { together } from "../../support/resumable";
import type { Host, Traced } from "../../tensor/tree";
import { type CloningDraws, drawForCloning } from "../flow-cloning";
import { type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import type { Method, Settings, TrainingContext } from "../method";
import { fitWithTarget, type WithTarget } from "../occupancy/objective";
import type { ShapeOf } from "../settings";
import { crossEntropy, type Journey, type Logits } from "./backups";
import { measureOnGrid } from "./measure";
import { extractionNetwork, journeyCritics, journeyPolicies, type JourneySettings } from "./networks";

type Extra = Readonly<Record<string, tf.Tensor>>;
export type JourneyBatch = Journey & Extra;

export interface ValueRule {
  /** What its loss needs beyond each row's state and action. Every row has a later one in its trajectory. */
  draw(data: OfflineData, rows: Int32Array): Host<Extra & { readonly goal: tf.Tensor }>;
  loss(
    critic: Logits,
    target: Logits,
    batch: JourneyBatch,
    value: (aim: Omit<Journey, "action">) => tf.Tensor,
  ): tf.Tensor;
  /** A state-value network that it trains beside the critics. With one, the critics see φ of the goal themselves. */
  readonly value?: Network<Omit<Journey, "action">>;
}

export interface JourneyDefinition<S> {
  readonly id: string;
  readonly title: string;
  readonly settings: ShapeOf<S>;
  /** Without one, it only clones. */
  rule?(settings: S, env: EnvSpec): ValueRule;
}

type State = { readonly critics: WithTarget | null } & Readonly<
  Record<"value" | "distilled" | "actor", Trainable | null>
>;
const MIXED_GOALS: GoalMix = { current: 0, geometric: 0.5, trajectory: 0, random: 0.5 };

/** The rows that a later one follows in the same trajectory. */
function startRows({ dataset }: OfflineData): Int32Array {
  requireSequential(dataset, "future goals");
  const rows = new Int32Array(dataset.transitions)
    .map((_, row) => row)
    .filter((row) => row < lastRowOfEpisode(dataset, row));
  if (rows.length > 0) return rows;
  throw new InputError(`The dataset ${JSON.stringify(dataset.name)} cannot give journeys: each episode has one step.`);
}

function journeyAgent(
  { settings, random }: TrainingContext<JourneySettings>,
  env: EnvSpec,
  data: OfflineData,
  rule?: ValueRule,
): OfflineAgent {
  const distils = rule !== undefined && !rule.value && settings.goalEntries.length > 0;
  const [critics, viewing] = [journeyCritics(settings, env, !distils), journeyCritics(settings, env, true)];
  const actor = env.action.kind === "continuous" ? extractionNetwork(settings, env) : undefined;

  function step(state: Traced<State>, batch: JourneyBatch, actorGoal: tf.Tensor, draws: CloningDraws): Updated<State> {
    const [next, diagnostics]: [{ -readonly [K in keyof State]: Traced<State>[K] }, Record<string, tf.Tensor>] = [
      { ...state },
      {},
    ];
    let judge: Logits | null = null;
    if (rule && state.critics) {
      const [own, target] = [state.critics.online.parameters, critics.apply(state.critics.target, null).of];
      const lossOf = (parameters: tf.Tensor, values = state.value?.parameters): { loss: tf.Tensor } => ({
        loss: rule.loss(
          critics.apply(parameters, null).of,
          target,
          batch,
          (aim) => rule.value?.apply(values as tf.Tensor, aim) as tf.Tensor,
        ),
      });
      const valued = fitWithTarget(state.critics, settings, (parameters) => lossOf(parameters));
      [next.critics, diagnostics.criticLoss] = [valued.state, valued.diagnostics.loss];
      if (state.value) next.value = minimise(state.value, settings, (values) => lossOf(own, values)).next;
      if (state.distilled) {
        // Eq. (25)
        const taught = tf.sigmoid(critics.apply(own, null).of(batch));
        const copy = minimise(state.distilled, settings, (parameters) => ({
          loss: tf.mean(crossEntropy(viewing.apply(parameters, null).of(batch), taught)),
        }));
        [next.distilled, diagnostics.distillationLoss] = [copy.next, copy.loss];
      }
      judge = viewing.apply(state.distilled?.parameters ?? own, null).of;
    }
    if (actor && state.actor) {
      const extracted = minimise(state.actor, settings, (parameters) => ({
        loss: actor.apply(parameters, null).loss(judge, { ...batch, goal: actorGoal }, draws),
      }));
      [next.actor, diagnostics.actorLoss] = [extracted.next, extracted.loss];
    }
    return { state: next, diagnostics };
  }

  const first = (name: string, network?: Pick<Network, "initialise"> | false): Trainable | null =>
    network ? trainable(network.initialise(random.split("initialisation").split(name))) : null;
  const online = first("critics", rule && critics);
  const learner = new Learner<State>({
    critics: online && { online, target: online.parameters },
    ...{
      value: first("value", rule?.value),
      distilled: first("distilled", distils && viewing),
      actor: first("actor", actor),
    },
  });
  const [update, noise, starts, { dataset, batches }] = [
    learner.compile(step),
    random.split("noise"),
    startRows(data),
    data,
  ];
  return {
    ...together({ learner, noise }),
    update() {
      const rows = new Int32Array(settings.batchSize).map(() => starts[batches.integer(starts.length)]);
      const { observation, action } = gatherTransitions(dataset, rows);
      const mix = settings.actorGoals === "mixed" ? MIXED_GOALS : ACTOR_GOALS;
      const actorGoal = actor
        ? gatherObservations(dataset, sampleGoalRows(dataset, batches, rows, mix, settings.discount))
        : observation;
      const draws = drawForCloning(
        noise,
        actor && settings.extraction === "rejection" ? rows.length : 1,
        dataset.actionSize,
      );
      return update({ observation, action, goal: actorGoal, ...rule?.draw(data, rows) }, actorGoal, draws);
    },
    weights() {
      const { critics: valued, distilled, actor: acting } = learner.state;
      return {
        ...(valued && { critics: (distilled ?? valued.online).parameters }),
        ...(acting && { actor: acting.parameters }),
      };
    },
    report: (weights) =>
      env.id === "fine-grid" && !rule?.value ? measureOnGrid(viewing, weights, settings.discount) : {},
  };
}

export function journeyMethod<S extends JourneySettings & Settings>({
  rule,
  ...description
}: JourneyDefinition<S>): Method {
  return offlineMethod<S>({
    ...description,
    seesGoals: true,
    agent: (context, env, data) => journeyAgent(context, env, data, rule?.(context.settings, env)),
    policies: (settings, env) => journeyPolicies(settings, env, rule !== undefined),
  });
}

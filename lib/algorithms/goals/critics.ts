// Three goal-conditioned critics from CompPlan's Appendix F.1, each with a policy that flow Q-learning (Park et al.,
// 2025) extracts: GC-TD3, its one-step version GC-1S, and contrastive RL (Eysenbach et al., 2022).
import * as tf from "@tensorflow/tfjs";
import { gatherObservations } from "../../datasets/batches";
import { type GoalMix, sampleGoalRows, VALUE_GOALS } from "../../datasets/goals";
import { gatherSarsa, sarsaRows } from "../../datasets/next-actions";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { Learner, type Updated } from "../../nn/learner";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { together } from "../../support/resumable";
import { ndarray } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import { critics, valueLoss } from "../critics";
import { type CloningDraws, conditionalFlow, drawForCloning } from "../flow-cloning";
import { layersOf } from "../layers";
import { type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import type { Method, TrainingContext } from "../method";
import { fitWithTarget, type WithTarget } from "../occupancy/objective";
import { count, fraction, real, type ValuesOf } from "../settings";
import { continuousSize, vectorSize } from "../spaces";
import { actorPolicies, aimedAt, GOAL_POLICY_SETTINGS, oneStepGoalActor, oneStepNetwork } from "./actors";

const GOAL_CRITIC_SETTINGS = {
  ...GOAL_POLICY_SETTINGS,
  distillation: real(0.2, "λ, the weight that keeps the policy near the cloned flow", 0),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
  embeddingSize: count(512, "The length of a contrastive critic's two embeddings", 1, 4096),
};
type GoalCriticSettings = ValuesOf<typeof GOAL_CRITIC_SETTINGS>;

type Kind = "gc-td3" | "gc-1s" | "crl";
const ACTOR_GOALS: GoalMix = { current: 0, geometric: 0.5, trajectory: 0, random: 0.5 };
const CONTRASTIVE_GOALS: GoalMix = { current: 0, geometric: 1, trajectory: 0, random: 0 };

type Step = Readonly<Record<"observation" | "action" | "goal", tf.Tensor>>;
type Batch = Step &
  Readonly<Record<"nextObservation" | "nextAction" | "reward" | "actorGoal" | "noise" | "nextNoise", tf.Tensor>> & {
    readonly cloning: CloningDraws;
  };
type State = { readonly critic: WithTarget; readonly flow: Trainable; readonly actor: Trainable };

/** Values [E, B] of each row's own goal and, for a contrastive critic, logits [B, B] of every row's goal. */
type Critic = Network<Step, { readonly values: tf.Tensor; readonly logits?: tf.Tensor }>;

function criticOf(kind: Kind, settings: GoalCriticSettings, env: EnvSpec): Critic {
  const [states, actions, layers] = [vectorSize(env), continuousSize(env), layersOf(settings)];
  if (kind !== "crl") {
    return compose({ twins: critics(2 * states + actions, 2, layers) }, ({ twins }, step) => ({
      values: twins({ observation: aimedAt(step), action: step.action }),
    }));
  }
  const [from, to] = [states + actions, states].map((inputs) =>
    mlp({ ...layers, inputs, outputs: settings.embeddingSize }),
  );
  return compose({ from, to }, (parts, { observation, action, goal }) => {
    const [phi, psi] = [
      parts.from(tf.concat([observation, action], 1)),
      tf.div(parts.to(goal), Math.sqrt(settings.embeddingSize)),
    ];
    return { values: tf.expandDims(tf.sum(tf.mul(phi, psi), 1), 0), logits: tf.matMul(phi, psi, false, true) };
  });
}

function goalCriticAgent(
  kind: Kind,
  { settings, random }: TrainingContext<GoalCriticSettings>,
  env: EnvSpec,
  { dataset, batches }: OfflineData,
): OfflineAgent {
  const [critic, actor] = [criticOf(kind, settings, env), oneStepNetwork(settings, env)];
  const flow = conditionalFlow(settings, vectorSize(env), continuousSize(env));
  const value = (parameters: tf.Tensor, step: Step): tf.Tensor => tf.mean(critic.apply(parameters, step).values, 0);

  function criticLoss(parameters: tf.Tensor, state: Traced<State>, batch: Batch): tf.Tensor {
    const { values, logits } = critic.apply(parameters, batch);
    // Eq. (18), in which the other rows' goals are the random states.
    if (logits) return tf.mean(tf.sub(tf.logSumExp(logits, 1), values));
    const next = { observation: batch.nextObservation, goal: batch.goal, noise: batch.nextNoise };
    const action =
      kind === "gc-1s" ? batch.nextAction : tf.clipByValue(actor.apply(state.actor.parameters, next), -1, 1);
    return valueLoss(
      "mse",
      values,
      tf.add(batch.reward, tf.mul(value(state.critic.target, { ...next, action }), settings.discount)),
    );
  }

  function step(state: Traced<State>, batch: Batch): Updated<State> {
    const valued = fitWithTarget(state.critic, settings, (parameters) => ({
      loss: criticLoss(parameters, state, batch),
    }));
    const cloned = minimise(state.flow, settings, (parameters) => ({
      loss: flow.apply(parameters, batch.observation).loss(batch.action, batch.cloning),
    }));
    // Eq. (17)
    const aim = { observation: batch.observation, goal: batch.actorGoal, noise: batch.noise };
    const teacher = flow.apply(state.flow.parameters, batch.observation).sample(batch.noise);
    const extracted = minimise(state.actor, settings, (parameters) => {
      const action = actor.apply(parameters, aim);
      const gain = value(state.critic.online.parameters, { ...aim, action: tf.clipByValue(action, -1, 1) });
      return {
        loss: tf.sub(tf.mul(tf.mean(tf.squaredDifference(action, teacher)), settings.distillation), tf.mean(gain)),
      };
    });
    return {
      state: { critic: valued.state, flow: cloned.next, actor: extracted.next },
      diagnostics: { criticLoss: valued.diagnostics.loss, cloningLoss: cloned.loss, actorLoss: extracted.loss },
    };
  }

  const first = (name: string, network: Pick<Network, "initialise">): Trainable =>
    trainable(network.initialise(random.split("initialisation").split(name)));
  const online = first("critic", critic);
  const learner = new Learner<State>({
    critic: { online, target: online.parameters },
    flow: first("flow", flow),
    actor: first("actor", actor),
  });
  const [update, noise, drawRows] = [learner.compile(step), random.split("noise"), sarsaRows(dataset, false)];
  return {
    ...together({ learner, noise }),
    update() {
      const rows = drawRows(batches, settings.batchSize);
      const batch = gatherSarsa(dataset, rows);
      const goalRows = (mix: GoalMix): Int32Array => sampleGoalRows(dataset, batches, rows, mix, settings.discount);
      // The critic is paid for arriving, so its `current` goal is s′.
      const goals = goalRows(kind === "crl" ? CONTRASTIVE_GOALS : VALUE_GOALS).map((goal, index) =>
        goal === rows[index] ? goal + 1 : goal,
      );
      return update({
        ...batch,
        goal: gatherObservations(dataset, goals),
        reward: ndarray(Float32Array.from(goals, (goal, index) => Number(goal === rows[index] + 1))),
        actorGoal: gatherObservations(dataset, goalRows(ACTOR_GOALS)),
        noise: noise.normals(batch.action.shape),
        nextNoise: noise.normals(batch.action.shape),
        cloning: drawForCloning(noise, rows.length, dataset.actionSize),
      });
    },
    weights: () => ({ actor: learner.state.actor.parameters, critic: learner.state.critic.online.parameters }),
  };
}

function goalCriticMethod(kind: Kind): Method {
  return offlineMethod<GoalCriticSettings>({
    id: kind,
    title: kind.toUpperCase(),
    settings: GOAL_CRITIC_SETTINGS,
    seesGoals: true,
    agent: (context, env, data) => goalCriticAgent(kind, context, env, data),
    policies: (settings, env) => actorPolicies(oneStepGoalActor(settings, env), env),
  });
}

export const [gcTd3, gcOneStep, crl] = (["gc-td3", "gc-1s", "crl"] as const).map(goalCriticMethod);

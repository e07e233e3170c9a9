// Cloning with hindsight goals: a flow over actions (GC-BC, CompPlan's Eq. 19), and two flows in a hierarchy (HFBC, from
// Park et al., 2025).
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, gatherTransitions, sampleRows } from "../../datasets/batches";
import { lastRowOfEpisode, requireSequential } from "../../datasets/dataset";
import { type GoalMix, sampleGoalRows } from "../../datasets/goals";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { compose, type Network } from "../../nn/network";
import { together } from "../../support/resumable";
import {
  type CloningDraws,
  type ConditionedFlow,
  conditionalFlow,
  drawForCloning,
  type FlowSettings,
} from "../flow-cloning";
import { type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import type { Method, TrainingContext } from "../method";
import { count, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, vectorSize } from "../spaces";
import {
  actorPolicies,
  type Aim,
  aimedAt,
  flowGoalActor,
  GOAL_POLICY_SETTINGS,
  type GoalActor,
  type GoalPolicySettings,
} from "./actors";

const LATER_STATE: GoalMix = { current: 0, geometric: 1, trajectory: 0, random: 0 };

const HFBC_SETTINGS = {
  ...withDefaults(GOAL_POLICY_SETTINGS, { steps: 3_000_000 }),
  lookahead: count(25, "h, the steps between a state and its subgoal"),
};

type Batch = Readonly<Record<"observation" | "action" | "goal" | "subgoal", tf.Tensor>>;
type Draws = Readonly<Record<"actions" | "subgoals", CloningDraws>>;

function cloningAgent(
  { settings, random }: TrainingContext<GoalPolicySettings & { readonly lookahead?: number }>,
  { dataset, batches }: OfflineData,
  loss: Network<Batch & Draws>,
): OfflineAgent {
  requireSequential(dataset, "future goals");
  const learner = new Learner<Trainable>(trainable(loss.initialise(random.split("initialisation"))));
  const update = learner.compile((state, input: Batch & Draws) => {
    const { next, loss: actorLoss } = minimise(state, settings, (parameters) => ({
      loss: loss.apply(parameters, input),
    }));
    return { state: next, diagnostics: { actorLoss } };
  });
  const noise = random.split("noise");
  return {
    ...together({ learner, noise }),
    update() {
      const rows = sampleRows(dataset, batches, settings.batchSize);
      const { observation, action } = gatherTransitions(dataset, rows);
      return update({
        ...{ observation, action },
        goal: gatherObservations(dataset, sampleGoalRows(dataset, batches, rows, LATER_STATE, settings.discount)),
        subgoal: gatherObservations(
          dataset,
          rows.map((row) => Math.min(row + (settings.lookahead ?? 0), lastRowOfEpisode(dataset, row))),
        ),
        actions: drawForCloning(noise, rows.length, dataset.actionSize),
        subgoals: drawForCloning(noise, rows.length, dataset.observationSize),
      });
    },
    weights: () => ({ actor: learner.state.parameters }),
  };
}

export const gcBc: Method = offlineMethod<GoalPolicySettings>({
  id: "gc-bc",
  title: "GC-BC",
  settings: withDefaults(GOAL_POLICY_SETTINGS, { steps: 125_000 }),
  seesGoals: true,
  agent(context, env, data) {
    const flow = conditionalFlow(context.settings, 2 * vectorSize(env), continuousSize(env));
    return cloningAgent(
      context,
      data,
      compose({ flow }, (parts, input) => parts.flow(aimedAt(input)).loss(input.action, input.actions)),
    );
  },
  policies: (settings, env) => actorPolicies(flowGoalActor(settings, env), env),
});

function hierarchy(settings: FlowSettings, env: EnvSpec): Record<"high" | "low", Network<tf.Tensor, ConditionedFlow>> {
  const size = vectorSize(env);
  return {
    high: conditionalFlow(settings, 2 * size, size, false),
    low: conditionalFlow(settings, 2 * size, continuousSize(env)),
  };
}

/** Draws a new subgoal for every action. */
export function hierarchicalGoalActor(settings: FlowSettings, env: EnvSpec): GoalActor {
  const sizes = [vectorSize(env), continuousSize(env)];
  const network = compose(hierarchy(settings, env), ({ high, low }, aim: Aim) => {
    const [subgoalNoise, actionNoise] = tf.split(aim.noise, sizes, 1);
    return low(aimedAt({ ...aim, goal: high(aimedAt(aim)).sample(subgoalNoise) })).sample(actionNoise);
  });
  return { ...network, noiseSize: sizes[0] + sizes[1] };
}

export const hfbc: Method = offlineMethod<ValuesOf<typeof HFBC_SETTINGS>>({
  id: "hfbc",
  title: "HFBC",
  settings: HFBC_SETTINGS,
  seesGoals: true,
  agent: (context, env, data) =>
    cloningAgent(
      context,
      data,
      compose(hierarchy(context.settings, env), ({ high, low }, input) =>
        tf.add(
          high(aimedAt(input)).loss(input.subgoal, input.subgoals),
          low(aimedAt({ ...input, goal: input.subgoal })).loss(input.action, input.actions),
        ),
      ),
    ),
  policies: (settings, env) => actorPolicies(hierarchicalGoalActor(settings, env), env),
});

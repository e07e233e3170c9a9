// TAAC's baselines that hold an action without looking: for N steps, for a random time while exploring (Dabney et al.,
// 2021), or for a time that the critics choose (Appendix G).
import * as tf from "@tensorflow/tfjs";
import type { Action, EnvSpec, Observation } from "../../envs/env";
import { categoricalEntropy } from "../../nn/distributions";
import { Learner } from "../../nn/learner";
import { pick } from "../../nn/losses";
import { range, softmax } from "../../support/numbers";
import { together } from "../../support/resumable";
import { stopGradient } from "../../tensor/autodiff";
import { jit } from "../../tensor/jit";
import { argmax, zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import { headedCritics, tdTarget, valueLoss } from "../critics";
import { EPSILON_SETTINGS, withRandomHolds } from "../exploration";
import { offPolicyAgent, type OffPolicyLearner, type TracedTransitions } from "../loops/off-policy";
import type { OnlineAgent } from "../loops/online";
import { type Hold, holdingPolicies } from "../loops/policies";
import type { Method, TrainingContext, Weights } from "../method";
import {
  lesserValue,
  sacInitialState,
  sacLearner,
  sacNetworks,
  type SacNetworks,
  sacPolicies,
  sacStep,
  sampleAction,
} from "../sac";
import { positive, type ValuesOf } from "../settings";
import { asBatch, continuousSize, vectorSize } from "../spaces";
import {
  actionEntropyTarget,
  asSac,
  BACKBONE_SETTINGS,
  type BackboneSettings,
  CHOICE_SETTINGS,
  choiceEntropyTarget,
  repeatingMethod,
  rewardNormaliser,
} from "./backbone";
import { temperaturesOf, choosingWeights } from "./update";

function normalisingAgent(
  context: TrainingContext<BackboneSettings>,
  env: EnvSpec,
  learner: OffPolicyLearner,
  holdOf?: (decision: Action) => Hold,
): OnlineAgent {
  const rewards = rewardNormaliser(context.settings.rewardClip);
  const normalising: OffPolicyLearner<"span"> = {
    ...learner,
    ...together({ learner, rewards }),
    notes: { fields: { span: { shape: [] } }, of: (_, span) => ({ span }) },
    update: ({ span, ...batch }, clock) =>
      learner.update({ ...batch, reward: rewards.normalise(batch.reward, span) }, clock),
  };
  return offPolicyAgent(context, env, normalising, holdOf);
}

const forSteps =
  (length: number) =>
  (action: Action): Hold => ({ action, length });

/** With `reach` at 1, this is the paper's plain SAC. */
export const sacNrep: Method = repeatingMethod<BackboneSettings>({
  id: "sac-nrep",
  title: "SAC-Nrep",
  settings: BACKBONE_SETTINGS,
  agent(context, env) {
    const { settings, random } = context;
    return normalisingAgent(context, env, sacLearner(asSac(settings, env), env, random), forSteps(settings.reach));
  },
  policies: (settings, env) => holdingPolicies(sacPolicies(asSac(settings, env), env), forSteps(settings.reach)),
});

const EZ_SETTINGS = {
  ...BACKBONE_SETTINGS,
  ...EPSILON_SETTINGS,
  zetaExponent: positive(2, "μ: a hold of n steps, up to N, has probability in proportion to n^−μ"),
};

export const sacEz: Method = repeatingMethod<ValuesOf<typeof EZ_SETTINGS>>({
  id: "sac-ez",
  title: "SAC-EZ",
  settings: EZ_SETTINGS,
  agent(context, env) {
    const { settings, random } = context;
    const sac = sacLearner(asSac(settings, env), env, random);
    const chances = range(settings.reach).map((below) => (below + 1) ** -settings.zetaExponent);
    const holding = withRandomHolds(settings, sac, random.split("holds"), (holds) => ({
      action: holds.uniforms([sac.actionSize], -1, 1).data,
      length: 1 + holds.categorical(chances),
    }));
    return normalisingAgent(context, env, holding);
  },
  policies: (settings, env) => sacPolicies(asSac(settings, env), env),
});

const KREP_SETTINGS = { ...BACKBONE_SETTINGS, ...CHOICE_SETTINGS };
type KrepSettings = ValuesOf<typeof KREP_SETTINGS>;

/** The critics have a head for each length. */
function krepNetworks(settings: KrepSettings, env: EnvSpec): SacNetworks {
  const [states, size] = [vectorSize(env), continuousSize(env)];
  const { actor } = sacNetworks(asSac(settings, env), states, size);
  return { actor, critics: headedCritics(states + size, settings.reach, settings.hidden) };
}

/** A decision is an action, and then its length less one. */
const krepHold = (decision: Action): Hold => ({
  action: Array.from(decision).slice(0, -1),
  length: decision[decision.length - 1] + 1,
});

function krepDecider(
  settings: KrepSettings,
  env: EnvSpec,
): (weights: Weights, observation: Observation, noise?: Random) => Action {
  const [networks, shape] = [krepNetworks(settings, env), [1, continuousSize(env)]];
  const decide = jit((weights: Traced<Weights>, at: tf.Tensor, noise: tf.Tensor) => {
    const { action } = sampleAction(networks, weights.actor, at, noise);
    const { choosing } = temperaturesOf(weights.logTemperature);
    return { action, logits: tf.div(lesserValue(networks.critics, weights.critics, at, action), choosing) };
  });
  return (weights, observation, noise) => {
    const { action, logits } = decide(weights, asBatch(env, observation), noise?.normals(shape) ?? zeros(shape));
    return [...action.data, noise ? noise.categorical(softmax(logits.data)) : argmax(logits.data)];
  };
}

function krepLearner(settings: KrepSettings, env: EnvSpec, random: Random): OffPolicyLearner {
  const [networks, size, decide] = [krepNetworks(settings, env), continuousSize(env), krepDecider(settings, env)];
  const learner = new Learner(sacInitialState(settings, networks, random.split("initialisation"), [2]));
  const [exploration, noise] = [random.split("exploration"), random.split("noise")];
  const update = learner.compile((state, batch: TracedTransitions, draws: tf.Tensor) => {
    const [{ acting, choosing }, [nextNoise, ownNoise]] = [
      temperaturesOf(state.logTemperature.parameters),
      tf.unstack(draws),
    ];
    const next = sampleAction(networks, state.actor.parameters, batch.nextObservation, nextNoise);
    const [online, frozen] = [state.critics.parameters, state.targetCritics].map((critics) =>
      lesserValue(networks.critics, critics, batch.nextObservation, next.action),
    );
    const logits = tf.div(online, choosing);
    const bonus = tf.sub(tf.mul(choosing, categoricalEntropy(logits)), tf.mul(acting, next.logDensity));
    const target = tdTarget(batch, tf.add(tf.sum(tf.mul(tf.softmax(logits), frozen), 1), bonus));
    const [held, length] = tf.split(batch.action, [size, 1], 1);
    return sacStep(settings, state, {
      critic: (critics) =>
        valueLoss(
          "mse",
          pick(networks.critics.apply(critics, { ...batch, action: held }), tf.squeeze(length, [1])),
          target,
        ),
      actor(actor, critics) {
        const { action, logDensity } = sampleAction(networks, actor, batch.observation, ownNoise);
        const values = lesserValue(networks.critics, critics, batch.observation, action);
        const own = stopGradient(tf.div(values, choosing));
        return {
          loss: tf.mean(tf.sub(tf.mul(acting, logDensity), tf.sum(tf.mul(tf.softmax(own), values), 1))),
          entropy: tf.stack([tf.neg(tf.mean(logDensity)), tf.mean(categoricalEntropy(own))]),
        };
      },
      targetEntropy: [
        actionEntropyTarget(size, settings.actionShare),
        choiceEntropyTarget(settings.reach, settings.choiceShare),
      ],
    });
  });
  const weights = (): Weights => choosingWeights(learner.state);
  return {
    ...together({ learner, exploration, noise }),
    actionSize: size + 1,
    explore: (observation, clock) =>
      clock.step < settings.learningStarts
        ? [...exploration.uniforms([size], -1, 1).data, exploration.integer(settings.reach)]
        : decide(weights(), observation, exploration),
    update: (batch) => update(batch, noise.normals([2, settings.batchSize, size])),
    weights,
  };
}

export const sacKrep: Method = repeatingMethod<KrepSettings>({
  id: "sac-krep",
  title: "SAC-Krep",
  settings: KREP_SETTINGS,
  agent: (context, env) => normalisingAgent(context, env, krepLearner(context.settings, env, context.random), krepHold),
  policies(settings, env) {
    const decide = krepDecider(settings, env);
    return holdingPolicies(
      (weights) => ({ reset: () => undefined, act: (observation) => decide(weights, observation) }),
      krepHold,
    );
  },
});

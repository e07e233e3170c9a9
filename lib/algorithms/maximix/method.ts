// Algorithm 2: SAC's update with a mixture for its actor, a fixed temperature of 1, and no reward.
import * as tf from "@tensorflow/tfjs";
import type { Env, EnvSpec } from "../../envs/env";
import { gumbelNoise } from "../../nn/distributions";
import { Learner } from "../../nn/learner";
import { compose, type Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { entropy, euclidean, mean, range, toDecimals } from "../../support/numbers";
import { together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { rowsOf, stackRows } from "../../tensor/rows";
import type { Host } from "../../tensor/tree";
import { critics, valueLoss } from "../critics";
import {
  OFF_POLICY_SETTINGS,
  offPolicyAgent,
  type OffPolicyLearner,
  type TracedTransitions,
  shortWarmUp,
} from "../loops/off-policy";
import { onlineMethod } from "../loops/online";
import { inTaskUnits, type PolicyMaker } from "../loops/policies";
import { playEpisode } from "../loops/rollout";
import type { Method, Outcome, Policy } from "../method";
import { lesserValue, SAC_SETTINGS, sacInitialState, sacStep } from "../sac";
import { choice, optionalWholeNumbers, type ValuesOf, withDefaults } from "../settings";
import { asBatch, continuousSize, vectorSize } from "../spaces";
import {
  actorObjective,
  chosenOf,
  componentDraws,
  drawnComponent,
  ESTIMATORS,
  type MixtureDraws,
  mixtureGain,
  type MixtureHead,
  mixtureNetwork,
} from "./mixture";
import { OBJECTIVE_SETTINGS } from "./tabular";

const { hidden, learningRate, targetRate } = SAC_SETTINGS;

/** Table 7. */
const MAXIMIX_SETTINGS = {
  ...withDefaults(OFF_POLICY_SETTINGS, {
    batchSize: 32,
    bufferSize: 100_000,
    learningStarts: 2000,
    evaluateEvery: null,
  }),
  ...{ ...OBJECTIVE_SETTINGS, hidden, learningRate, targetRate },
  estimator: choice(
    ESTIMATORS,
    "straight-through",
    "The weights' gradient: the paper's biased one, Eq. (16), or a sum over all K",
  ),
  seenEntries: optionalWholeNumbers("The entries of an observation that the components see, if not all"),
};
export type MaximixSettings = ValuesOf<typeof MAXIMIX_SETTINGS>;

export function mixtureActor(
  { seenEntries, hidden: widths, components }: MaximixSettings,
  env: EnvSpec,
): Network<tf.Tensor, MixtureHead> {
  const entries = vectorSize(env);
  if (seenEntries.some((entry) => entry >= entries))
    throw new InputError(`seenEntries must lie from 0 to ${entries - 1} on ${env.id}.`);
  const body = mixtureNetwork(seenEntries.length || entries, widths, components, continuousSize(env));
  if (seenEntries.length === 0) return body;
  return compose({ body }, (parts, observation: tf.Tensor) => parts.body(tf.gather(observation, [...seenEntries], 1)));
}

function drawsFor({ components }: MaximixSettings, size: number, rows: number, random: Random): Host<MixtureDraws> {
  return { noise: random.normals([rows, components, size]), gumbel: gumbelNoise(random, [rows, components]) };
}

/** The whole mixture, with its noise. */
function mixturePolicies(settings: MaximixSettings, env: EnvSpec): PolicyMaker {
  const [network, size] = [mixtureActor(settings, env), continuousSize(env)];
  const sample = jit((actor: tf.Tensor, observation: tf.Tensor, { noise, gumbel }: MixtureDraws) => {
    const head = network.apply(actor, observation);
    return tf.tanh(chosenOf(drawnComponent(head, gumbel), componentDraws(head, noise)));
  });
  return ({ actor }, random) => ({
    reset: () => undefined,
    act: (observation) => sample(actor, asBatch(env, observation), drawsFor(settings, size, 1, random)).data,
  });
}

function mixtureLearner(settings: MaximixSettings, env: EnvSpec, random: Random): OffPolicyLearner {
  const [size, { alpha }] = [continuousSize(env), settings];
  const networks = {
    actor: mixtureActor(settings, env),
    critics: critics(vectorSize(env) + size, 2, { hidden: settings.hidden }),
  };
  const learner = new Learner(sacInitialState({ temperature: 1 }, networks, random.split("initialisation")));
  const [exploration, noise, policies] = [
    random.split("exploration"),
    random.split("noise"),
    mixturePolicies(settings, env),
  ];
  const update = learner.compile((state, batch: TracedTransitions, next: MixtureDraws, own: MixtureDraws) => {
    const head = networks.actor.apply(state.actor.parameters, batch.nextObservation);
    const later = mixtureGain(
      head,
      drawnComponent(head, next.gumbel),
      componentDraws(head, next.noise),
      alpha,
      (action) => lesserValue(networks.critics, state.targetCritics, batch.nextObservation, action),
    );
    return sacStep({ ...settings, learnTemperature: false }, state, {
      critic: (twins) => valueLoss("mse", networks.critics.apply(twins, batch), tf.mul(batch.discount, later)),
      actor(actor, twins) {
        const mixture = networks.actor.apply(actor, batch.observation);
        const gain = actorObjective(settings.estimator, mixture, own, alpha, (action) =>
          lesserValue(networks.critics, twins, batch.observation, action),
        );
        return {
          loss: tf.neg(tf.mean(gain)),
          entropy: tf.neg(tf.mean(tf.sum(tf.mul(tf.exp(mixture.logWeight), mixture.logWeight), 1))),
        };
      },
      targetEntropy: 0,
    });
  });
  return {
    ...together({ learner, exploration, noise }),
    actionSize: size,
    explore: (observation, clock) =>
      clock.step < settings.learningStarts
        ? exploration.uniforms([size], -1, 1).data
        : policies({ actor: learner.state.actor.parameters }, exploration).act(observation),
    update: (batch) =>
      update(
        batch,
        drawsFor(settings, size, settings.batchSize, noise),
        drawsFor(settings, size, settings.batchSize, noise),
      ),
    weights: () => ({ actor: learner.state.actor.parameters }),
  };
}

const MEASURED_STATES = 500;

/** How narrow the components are, how far apart, and how many are used, over the states that the mixture visits. */
async function measureDiversity(
  settings: MaximixSettings,
  actor: NdArray,
  policy: Policy,
  env: Env,
  random: Random,
): Promise<Outcome> {
  const visited: ArrayLike<number>[] = [];
  while (visited.length < MEASURED_STATES)
    await playEpisode(env, inTaskUnits(policy, env.spec), random.uint32(), ({ observation }) =>
      visited.push(observation),
    );
  const states = stackRows(
    range(MEASURED_STATES).map((index) => visited[Math.floor((index * visited.length) / MEASURED_STATES)]),
  );
  const [network, size] = [mixtureActor(settings, env.spec), continuousSize(env.spec)];
  const { modes, spreads, usage } = jit((parameters: tf.Tensor, observation: tf.Tensor) => {
    const head = network.apply(parameters, observation);
    return {
      modes: tf.tanh(head.mean),
      spreads: tf.mean(tf.exp(head.logStd)),
      usage: tf.mean(tf.exp(head.logWeight), 0),
    };
  })(actor, states);
  const byState = rowsOf(ndarray(modes.data, [MEASURED_STATES, settings.components * size])).map((row) =>
    rowsOf(ndarray(row, [settings.components, size])),
  );
  const apart = (own: Float32Array[]): number =>
    own.length < 2 ? 0 : mean(own.flatMap((a, index) => own.slice(0, index).map((b) => euclidean(a, b))));
  return {
    metrics: {
      componentStd: spreads.data[0],
      modeDistance: mean(byState.map(apart)),
      usedComponents: Math.exp(entropy(usage.data)),
    },
    samples: {
      modes: toDecimals(
        byState[MEASURED_STATES / 2].flatMap((mode) => [...mode]),
        2,
      ),
    },
  };
}

export const maximix: Method = onlineMethod<MaximixSettings>({
  id: "maximix",
  title: "The maxi-mix-mini-com mixture",
  settings: MAXIMIX_SETTINGS,
  agent(context, env) {
    const { settings } = context;
    const agent = offPolicyAgent(context, env, mixtureLearner(settings, env, context.random));
    const policy = (random: Random): Policy => mixturePolicies(settings, env)(agent.weights(), random.split("policy"));
    return {
      ...agent,
      measure: (task, random) => measureDiversity(settings, agent.weights().actor, policy(random), task, random),
    };
  },
  policies: mixturePolicies,
  rehearsal: shortWarmUp,
});

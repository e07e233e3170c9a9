// FLAG's Algorithm 1, in the order of its released code.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { type Diagnostics, Learner } from "../../nn/learner";
import { clamp } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { bestOf, overSets } from "../guided/sets";
import {
  OFF_POLICY_SETTINGS,
  offPolicyAgent,
  type OffPolicyLearner,
  type TracedTransitions,
} from "../loops/off-policy";
import { onlineMethod } from "../loops/online";
import type { PolicyMaker } from "../loops/policies";
import type { Method } from "../method";
import { count, optionalReal, positive, real, type ValuesOf, withDefaults } from "../settings";
import { asBatch, continuousSize, vectorSize } from "../spaces";
import { FLAG_ACTOR_SETTINGS, flagActor } from "./actor";
import { type CriticState, SOFT_CRITIC_SETTINGS, softCritics } from "./critics";
import { probesOf, randomSigns } from "./guidance";
import { flowPolicy } from "./policy";

/** Tables 7 to 9, for Gymnasium's MuJoCo tasks. */
const FLAG_SETTINGS = {
  ...withDefaults(OFF_POLICY_SETTINGS, {
    steps: 1_000_000,
    learningStarts: 10_000,
    evaluateEvery: 10_000,
    evaluationEpisodes: 5,
  }),
  ...FLAG_ACTOR_SETTINGS,
  ...SOFT_CRITIC_SETTINGS,
  rounds: count(2, "Updates of the critics after each step", 1, 1000),
  actorDelay: count(3, "Updates of the critics for each E-step; the others replay old labels"),
  temperature: positive(0.01, "α at the start"),
  temperatureRate: real(1e-3, "Adam's rate for log α; 0 keeps it fixed", 0),
  targetEntropy: optionalReal(null, "null means minus the number of action dimensions"),
  logSpread: real(-2, "log σ at the start"),
  lastLogSpread: real(-3, "log σ at the end"),
  spreadWarmUp: count(200_000, "Steps of training before σ begins to fall", 0),
  spreadDecay: count(800_000, "Steps over which it then falls"),
  guidanceWarmUp: count(100_000, "Steps of training before old labels are replayed", 0),
  guidanceRamp: count(100_000, "Steps over which their weight then rises to 1"),
  candidates: count(
    1,
    "P; when evaluated or saved, it plays the best of this many anchors. The released code takes 32",
    1,
    4096,
  ),
};
export type FlagSettings = ValuesOf<typeof FLAG_SETTINGS>;

/** Geometric in log σ, as released, wherever both ends have one sign. */
export function spreadAt({ logSpread, lastLogSpread, spreadWarmUp, spreadDecay }: FlagSettings, step: number): number {
  const done = clamp((step - spreadWarmUp) / spreadDecay, 0, 1);
  return Math.exp(
    logSpread * lastLogSpread > 0
      ? logSpread * (lastLogSpread / logSpread) ** done
      : logSpread + done * (lastLogSpread - logSpread),
  );
}

type State = { readonly critics: CriticState; readonly logTemperature: Trainable };
type Judging = Readonly<Record<"parameters" | "target" | "logTemperature", tf.Tensor>>;
type NextDraws = Readonly<Record<"latent" | "noise" | "signs" | "spread", tf.Tensor>>;

export function flagLearner(settings: FlagSettings, env: EnvSpec, random: Random): OffPolicyLearner {
  const [states, size] = [vectorSize(env), continuousSize(env)];
  const critics = softCritics(settings, states + size);
  const actor = flagActor<Judging>(
    settings,
    [states, size],
    ({ parameters, target, logTemperature }, at) =>
      (sets) =>
        tf.div(
          overSets(at, sets, (observation, action) => critics.value(parameters, target, { observation, action })),
          tf.exp(logTemperature),
        ),
    random.split("actor"),
  );
  const { parameters, target } = critics.initialise(random.split("critics"));
  const learner = new Learner<State>({
    critics: { online: trainable(parameters), target },
    logTemperature: trainable(ndarray([Math.log(settings.temperature)], [])),
  });
  const pointOf = (
    own: tf.Tensor,
    observation: tf.Tensor,
    { latent, noise, spread }: Omit<NextDraws, "signs">,
  ): tf.Tensor => tf.add(actor.network.apply(own, null).anchor(observation, latent), tf.mul(noise, spread));

  const evaluate = learner.compile(
    (state, own: tf.Tensor, batch: TracedTransitions, draws: NextDraws, isWarm: boolean, tunes: boolean) => {
      const point = pointOf(own, batch.nextObservation, draws);
      const surprise = tf.neg(
        actor.network.apply(own, null).logDensity(batch.nextObservation, point, probesOf(settings, draws.signs)),
      );
      const [temperature, entropy] = [tf.exp(state.logTemperature.parameters), tf.mean(surprise)];
      const valued = critics.update(
        state.critics,
        batch,
        { action: tf.tanh(point), bonus: tf.mul(temperature, surprise) },
        isWarm,
      );
      // Eq. (27)
      const tuned = minimise(state.logTemperature, { learningRate: settings.temperatureRate }, (logAlpha) => ({
        loss: tf.mul(logAlpha, tf.sub(entropy, settings.targetEntropy ?? -size)),
      })).next;
      const logTemperature = tunes
        ? { ...tuned, parameters: tf.clipByValue(tuned.parameters, -40, 2) }
        : state.logTemperature;
      return {
        state: { critics: valued.state, logTemperature },
        diagnostics: { criticLoss: valued.loss, entropy, temperature },
      };
    },
  );
  const act = jit((own: tf.Tensor, observation: tf.Tensor, draws: Omit<NextDraws, "signs">) =>
    tf.tanh(pointOf(own, observation, draws)),
  );
  const [exploration, noise, now] = [random.split("exploration"), random.split("noise"), { rounds: 0 }];
  const drawsOf = (stream: Random, rows: number, step: number): Parameters<typeof act>[2] => ({
    latent: stream.normals([rows, size]),
    noise: stream.normals([rows, size]),
    spread: spreadAt(settings, step - settings.learningStarts),
  });

  return {
    ...together({ learner, actor, exploration, noise, now: plain(now) }),
    actionSize: size,
    explore: (observation, { step }) =>
      step < settings.learningStarts
        ? exploration.uniforms([size], -1, 1).data
        : act(actor.parameters(), asBatch(env, observation), drawsOf(exploration, 1, step)).data,
    update(batch, { step }): Diagnostics {
      const [trained, improves] = [step - settings.learningStarts, ++now.rounds % settings.actorDelay === 0];
      const draws = { ...drawsOf(noise, settings.batchSize, step), signs: randomSigns(noise, batch.action.shape) };
      const diagnostics = evaluate(actor.parameters(), batch, draws, now.rounds > settings.normWarmUp, improves);
      const guidance = clamp((trained - settings.guidanceWarmUp) / settings.guidanceRamp, 0, 1);
      if (!improves) {
        actor.rehearse(guidance);
        return diagnostics;
      }
      const { critics: valued, logTemperature } = learner.state;
      const judging = {
        parameters: valued.online.parameters,
        target: valued.target,
        logTemperature: logTemperature.parameters,
      };
      return { ...diagnostics, ...actor.improve(batch.observation, judging, spreadAt(settings, trained), guidance) };
    },
    weights: () => ({
      actor: actor.parameters(),
      critics: learner.state.critics.online.parameters,
      criticTarget: learner.state.critics.target,
    }),
  };
}

/** Without the noise. */
export function flagPolicies(settings: FlagSettings, env: EnvSpec): PolicyMaker {
  const [states, size] = [vectorSize(env), continuousSize(env)];
  const [network, critics] = [flowPolicy(settings, states, size), softCritics(settings, states + size)];
  const act = jit((weights: Readonly<Record<string, tf.Tensor>>, at: tf.Tensor, latents: tf.Tensor) => {
    const actions = tf.tanh(overSets(at, latents, network.apply(weights.actor, null).anchor));
    return bestOf(actions, (sets) =>
      overSets(at, sets, (observation, action) =>
        critics.value(weights.critics, weights.criticTarget, { observation, action }),
      ),
    );
  });
  return (weights, random) => ({
    reset: () => undefined,
    act: (observation) => act(weights, asBatch(env, observation), random.normals([1, settings.candidates, size])).data,
  });
}

export const flagMethod: Method = onlineMethod<FlagSettings>({
  id: "flag",
  title: "FLAG",
  settings: FLAG_SETTINGS,
  agent: (context, env) => offPolicyAgent(context, env, flagLearner(context.settings, env, context.random)),
  policies: flagPolicies,
  acting: { candidates: FLAG_SETTINGS.candidates },
  rehearsal: (settings) => ({
    ...settings,
    learningStarts: 10,
    actorDelay: 2,
    guidanceSize: Math.min(settings.guidanceSize, settings.batchSize),
    guidanceWarmUp: 0,
    guidanceRamp: 1,
    normWarmUp: 4,
  }),
});

// TAAC as an agent and as a policy.
import * as tf from "@tensorflow/tfjs";
import type { Action, Env, EnvSpec } from "../../envs/env";
import { jit } from "../../tensor/jit";
import { zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { stackRows } from "../../tensor/rows";
import type { Traced } from "../../tensor/tree";
import { inTaskUnits } from "../loops/policies";
import { playEpisode } from "../loops/rollout";
import type { Method, Outcome, Policy, Weights } from "../method";
import { lesserValue, sacInitialState, sacNetworks, type SacNetworks } from "../sac";
import { asBatch, continuousSize, vectorSize } from "../spaces";
import { asSac, repeatingMethod } from "./backbone";
import { switchLogit, TAAC_SETTINGS, type TaacSettings, taacUpdate, temperaturesOf, choosingWeights } from "./update";
import { type Chooser, uniformRaw, windowAgent, type WindowMethod } from "./windows";

/** The actor sees a⁻, and the critics do not. */
function taacNetworks(settings: TaacSettings, env: EnvSpec): SacNetworks {
  const [sac, states, size] = [asSac(settings, env), vectorSize(env), continuousSize(env)];
  return { actor: sacNetworks(sac, states + size, size).actor, critics: sacNetworks(sac, states, size).critics };
}

/** Eq. (2) */
function taacChooser(settings: TaacSettings, env: EnvSpec): Chooser {
  const [networks, shape] = [taacNetworks(settings, env), [1, continuousSize(env)]];
  const propose = jit((weights: Traced<Weights>, at: tf.Tensor, previous: tf.Tensor, noise: tf.Tensor) => {
    const { mean, logStd } = networks.actor.apply(weights.actor, tf.concat([at, previous], 1));
    const raw = tf.add(mean, tf.mul(tf.exp(logStd), noise));
    const both = lesserValue(
      networks.critics,
      weights.critics,
      tf.concat([at, at]),
      tf.concat([tf.tanh(raw), previous]),
    );
    const [proposed, repeated] = tf.split(both, 2);
    return { raw, logit: switchLogit(settings, proposed, repeated, temperaturesOf(weights.logTemperature).choosing) };
  });
  return (weights, observation, previous, noise) => {
    const draw = noise?.normals(shape) ?? zeros(shape);
    const { raw, logit } = propose(weights, asBatch(env, observation), stackRows([previous]), draw);
    const switched = noise ? noise.bernoulli(1 / (1 + Math.exp(-logit.data[0]))) : logit.data[0] > 0;
    return { raw: raw.data, switched, logDensity: 0 };
  };
}

/** @param onStep told of each action, and whether it was a repeat */
export function switchingPolicy(
  choose: Chooser,
  weights: Weights,
  size: number,
  onStep?: (action: Action, isRepeat: boolean) => void,
): Policy {
  const rest = new Array<number>(size).fill(0);
  let previous = rest;
  return {
    reset: () => void (previous = rest),
    act(observation) {
      const { raw, switched } = choose(weights, observation, previous);
      if (switched) previous = Array.from(raw, Math.tanh);
      onStep?.(previous, !switched);
      return previous;
    },
  };
}

const SATURATED = 0.95;

/** Table 4. A saturated action would repeat without any switch, so those are also counted apart. */
async function measureRepeats(
  choose: Chooser,
  weights: Weights,
  env: Env,
  episodes: number,
  random: Random,
): Promise<Outcome> {
  const tally = { steps: 0, repeats: 0, unsaturated: 0 };
  const policy = switchingPolicy(choose, weights, continuousSize(env.spec), (action, isRepeat) => {
    tally.steps++;
    tally.repeats += Number(isRepeat);
    tally.unsaturated += Number(isRepeat && Array.from(action).some((value) => Math.abs(value) < SATURATED));
  });
  for (let episode = 0; episode < episodes; episode++)
    await playEpisode(env, inTaskUnits(policy, env.spec), random.uint32());
  return {
    metrics: { repeatShare: tally.repeats / tally.steps, unsaturatedRepeatShare: tally.unsaturated / tally.steps },
  };
}

function taacMethod(settings: TaacSettings, env: EnvSpec, choose: Chooser, random: Random): WindowMethod {
  const [networks, size] = [taacNetworks(settings, env), continuousSize(env)];
  return {
    state: sacInitialState(settings, networks, random.split("initialisation"), [2]),
    choose,
    warmUp: (stream) => ({ raw: uniformRaw(stream, size), switched: stream.bernoulli(0.5), logDensity: 0 }),
    update: (state, windows, draws) => taacUpdate(settings, networks, state, windows, draws),
    weightsOf: choosingWeights,
    trainsEveryStep: settings.positions === "all",
  };
}

export const taac: Method = repeatingMethod<TaacSettings>({
  id: "taac",
  title: "TAAC",
  settings: TAAC_SETTINGS,
  agent(context, env) {
    const { settings } = context;
    const choose = taacChooser(settings, env);
    const agent = windowAgent(context, env, taacMethod(settings, env, choose, context.random));
    return {
      ...agent,
      measure: (task, random) => measureRepeats(choose, agent.weights(), task, settings.evaluationEpisodes, random),
    };
  },
  policies(settings, env) {
    const choose = taacChooser(settings, env);
    return (weights) => switchingPolicy(choose, weights, continuousSize(env));
  },
});

// TAAC's baselines that look N steps ahead with Retrace (Munos et al., 2016): SAC-Ntd, and SAC-Hybrid of Appendix H,
// whose actor outputs a switch beside its action (after Neunert et al., 2020).
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { sampleTanhGaussian, tanhGaussianLogDensity } from "../../nn/distributions";
import { pick } from "../../nn/losses";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { jit } from "../../tensor/jit";
import { zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { stackRows } from "../../tensor/rows";
import { type Critics, headedCritics, valueLoss } from "../critics";
import type { Method } from "../method";
import {
  type GaussianHead,
  lesserValue,
  LOG_STD_RANGE,
  sacActorLoss,
  sacInitialState,
  sacNetworks,
  sacPolicies,
  sacStep,
  softValue,
} from "../sac";
import { choice, type ValuesOf } from "../settings";
import { asBatch, continuousSize, vectorSize } from "../spaces";
import {
  actionEntropyTarget,
  asSac,
  BACKBONE_SETTINGS,
  type BackboneSettings,
  CHOICE_SETTINGS,
  choiceEntropyTarget,
  repeatingMethod,
} from "./backbone";
import { switchingPolicy } from "./method";
import { coinEntropy, temperaturesOf } from "./update";
import {
  type Chooser,
  firstSteps,
  ofNextStep,
  tracedReturns,
  uniformRaw,
  windowAgent,
  type WindowMethod,
  type Windows,
} from "./windows";

/** min(1, π / μ) of each step's successor. */
export const retraceWeights = (
  logDensity: tf.Tensor,
  windows: Pick<Windows, "logDensity">,
  length: number,
): tf.Tensor => ofNextStep(tf.exp(tf.minimum(tf.sub(logDensity, windows.logDensity), 0)), length);

function proposalOf({ mean, logStd }: GaussianHead, noise: tf.Tensor): Record<"raw" | "logDensity", tf.Tensor> {
  return {
    raw: tf.add(mean, tf.mul(tf.exp(logStd), noise)),
    logDensity: sampleTanhGaussian(mean, logStd, noise).logDensity,
  };
}

function plainRetracer(settings: BackboneSettings, env: EnvSpec, random: Random): WindowMethod {
  const [{ reach }, size] = [settings, continuousSize(env)];
  const networks = sacNetworks(asSac(settings, env), vectorSize(env), size);
  const propose = jit((actor: tf.Tensor, at: tf.Tensor, noise: tf.Tensor) =>
    proposalOf(networks.actor.apply(actor, at), noise),
  );
  return {
    state: sacInitialState(settings, networks, random.split("initialisation")),
    warmUp: (stream) => ({ raw: uniformRaw(stream, size), switched: true, logDensity: -size * Math.LN2 }),
    choose({ actor }, observation, _, noise) {
      const { raw, logDensity } = propose(
        actor,
        asBatch(env, observation),
        noise?.normals([1, size]) ?? zeros([1, size]),
      );
      return { raw: raw.data, switched: true, logDensity: logDensity.data[0] };
    },
    update(state, windows, { noise, own }) {
      const { mean, logStd } = networks.actor.apply(state.actor.parameters, windows.observation);
      const next = {
        value: softValue(networks, state, windows.nextObservation, noise),
        trace: retraceWeights(tanhGaussianLogDensity(windows.raw, mean, logStd), windows, reach),
        stored: ofNextStep(
          lesserValue(networks.critics, state.targetCritics, windows.observation, windows.action),
          reach,
        ),
      };
      const [steps, [target]] = [firstSteps(windows, reach), tf.split(tracedReturns(windows, next, reach), reach)];
      return sacStep(settings, state, {
        critic: (critics) => valueLoss("mse", networks.critics.apply(critics, steps), target),
        actor: sacActorLoss(networks, state, steps.observation, own),
        targetEntropy: actionEntropyTarget(size, settings.actionShare),
      });
    },
  };
}

export const sacNtd: Method = repeatingMethod<BackboneSettings>({
  id: "sac-ntd",
  title: "SAC-Ntd",
  settings: BACKBONE_SETTINGS,
  agent(context, env) {
    const { settings, random } = context;
    return windowAgent(context, env, plainRetracer(settings, env, random));
  },
  policies: (settings, env) => sacPolicies(asSac(settings, env), env),
});

const HYBRID_SETTINGS = {
  ...BACKBONE_SETTINGS,
  ...CHOICE_SETTINGS,
  backup: choice(["retrace", "compare-through"], "retrace", "How the N-step target allows for an older policy"),
};
type HybridSettings = ValuesOf<typeof HYBRID_SETTINGS>;

interface HybridNetworks {
  /** Both see the state and a⁻. `logit` [B] is that of a switch. */
  readonly actor: Network<tf.Tensor, GaussianHead & { readonly logit: tf.Tensor }>;
  /** With the proposal as their action, and a head for each b. */
  readonly critics: Critics;
}

function hybridNetworks({ hidden }: HybridSettings, env: EnvSpec): HybridNetworks {
  const [inputs, size] = [vectorSize(env) + continuousSize(env), continuousSize(env)];
  const actor = compose({ body: mlp({ inputs, hidden, outputs: 2 * size + 1 }) }, (parts, at: tf.Tensor) => {
    const [mean, logStd, logit] = tf.split(parts.body(at), [size, size, 1], 1);
    return { mean, logStd: tf.clipByValue(logStd, ...LOG_STD_RANGE), logit: tf.squeeze(logit, [1]) };
  });
  return { actor, critics: headedCritics(inputs + size, 2, hidden) };
}

function hybridChooser(settings: HybridSettings, env: EnvSpec): Chooser {
  const [networks, shape] = [hybridNetworks(settings, env), [1, continuousSize(env)]];
  const propose = jit((actor: tf.Tensor, at: tf.Tensor, previous: tf.Tensor, noise: tf.Tensor) => {
    const head = networks.actor.apply(actor, tf.concat([at, previous], 1));
    return { ...proposalOf(head, noise), logit: head.logit };
  });
  return ({ actor }, observation, previous, noise) => {
    const { raw, logDensity, logit } = propose(
      actor,
      asBatch(env, observation),
      stackRows([previous]),
      noise?.normals(shape) ?? zeros(shape),
    );
    const chance = 1 / (1 + Math.exp(-logit.data[0]));
    const switched = noise ? noise.bernoulli(chance) : chance > 0.5;
    return { raw: raw.data, switched, logDensity: logDensity.data[0] + Math.log(switched ? chance : 1 - chance) };
  };
}

function hybridRetracer(settings: HybridSettings, env: EnvSpec, random: Random): WindowMethod {
  const [networks, { reach }, size] = [hybridNetworks(settings, env), settings, continuousSize(env)];
  return {
    state: sacInitialState(settings, networks, random.split("initialisation"), [2]),
    warmUp: (stream) => ({
      raw: uniformRaw(stream, size),
      switched: stream.bernoulli(0.5),
      logDensity: -(size + 1) * Math.LN2,
    }),
    choose: hybridChooser(settings, env),
    update(state, windows, { noise, coin, own }) {
      const { acting, choosing } = temperaturesOf(state.logTemperature.parameters);
      const seen = ({ observation, previous }: Windows): tf.Tensor => tf.concat([observation, previous], 1);
      /** The values of both b, the chance of a switch, and the two entropies with their bonus. */
      function judge(
        actor: tf.Tensor,
        critics: tf.Tensor,
        at: tf.Tensor,
        draw: tf.Tensor,
      ): Record<"values" | "chance" | "bonus" | "entropy", tf.Tensor> {
        const { mean, logStd, logit } = networks.actor.apply(actor, at);
        const { action, logDensity } = sampleTanhGaussian(mean, logStd, draw);
        return {
          values: lesserValue(networks.critics, critics, at, action),
          chance: tf.sigmoid(logit),
          bonus: tf.sub(tf.mul(choosing, coinEntropy(logit)), tf.mul(acting, logDensity)),
          entropy: tf.stack([tf.neg(tf.mean(logDensity)), tf.mean(coinEntropy(logit))]),
        };
      }
      const averaged = (values: tf.Tensor, chance: tf.Tensor): tf.Tensor =>
        tf.sum(tf.mul(values, tf.stack([tf.sub(1, chance), chance], 1)), 1);
      const later = judge(
        state.actor.parameters,
        state.targetCritics,
        tf.concat([windows.nextObservation, windows.action], 1),
        noise,
      );

      function retraced(): Parameters<typeof tracedReturns>[1] {
        const { mean, logStd, logit } = networks.actor.apply(state.actor.parameters, seen(windows));
        const logChance = tf.neg(tf.softplus(tf.mul(logit, tf.sub(1, tf.mul(windows.switched, 2)))));
        const stored = lesserValue(networks.critics, state.targetCritics, seen(windows), tf.tanh(windows.raw));
        return {
          value: tf.add(averaged(later.values, later.chance), later.bonus),
          trace: retraceWeights(tf.add(tanhGaussianLogDensity(windows.raw, mean, logStd), logChance), windows, reach),
          stored: ofNextStep(pick(stored, windows.switched), reach),
        };
      }
      function compared(): Parameters<typeof tracedReturns>[1] {
        const switches = tf.cast(tf.less(coin, later.chance), "float32");
        const stored = averaged(later.values, switches);
        const trace = tf.mul(tf.sub(1, switches), tf.sub(1, ofNextStep(windows.switched, reach)));
        return { value: tf.add(stored, later.bonus), trace, stored };
      }
      const returns = tracedReturns(windows, settings.backup === "retrace" ? retraced() : compared(), reach);
      const [steps, [target]] = [firstSteps(windows, reach), tf.split(returns, reach)];
      return sacStep(settings, state, {
        critic(critics) {
          const values = networks.critics.apply(critics, { observation: seen(steps), action: tf.tanh(steps.raw) });
          return valueLoss("mse", pick(values, steps.switched), target);
        },
        actor(actor, critics) {
          const { values, chance, bonus, entropy } = judge(actor, critics, seen(steps), own);
          return { loss: tf.neg(tf.mean(tf.add(averaged(values, chance), bonus))), entropy };
        },
        targetEntropy: [actionEntropyTarget(size, settings.actionShare), choiceEntropyTarget(2, settings.choiceShare)],
      });
    },
  };
}

export const sacHybrid: Method = repeatingMethod<HybridSettings>({
  id: "sac-hybrid",
  title: "SAC-Hybrid",
  settings: HYBRID_SETTINGS,
  agent(context, env) {
    const { settings, random } = context;
    return windowAgent(context, env, hybridRetracer(settings, env, random));
  },
  policies(settings, env) {
    const choose = hybridChooser(settings, env);
    return (weights) => switchingPolicy(choose, weights, continuousSize(env));
  },
});

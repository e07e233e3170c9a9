// TD-Flow's baselines, which make a future in one pass: the GAN of its Appendix C.3.3 (Janner et al., 2020; Huang et al.,
// 2024) and the β-VAE of C.3.4 (Thakoor et al., 2022).
import * as tf from "@tensorflow/tfjs";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { gaussianDivergence } from "../../nn/distributions";
import { Learner, type Updated } from "../../nn/learner";
import { compose } from "../../nn/network";
import { together } from "../../support/resumable";
import { gradient } from "../../tensor/autodiff";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import { conditionedNetwork, optimiserOf } from "../occupancy/networks";
import { fitWithTarget, type WithTarget } from "../occupancy/objective";
import { real, type ValuesOf, withDefaults } from "../settings";
import {
  type Generator,
  type GeneratorLearner,
  HORIZON_MODEL_SETTINGS,
  type HorizonBatch,
  type Sizes,
} from "./generator";

export const GAN_SETTINGS = {
  ...withDefaults(HORIZON_MODEL_SETTINGS, { architecture: "residual", activation: "leaky-relu" }),
  penalty: real(0.05, "The first weight of the discriminator's gradient penalties, which falls to a tenth", 0),
};
export const VAE_SETTINGS = {
  ...withDefaults(HORIZON_MODEL_SETTINGS, { architecture: "residual" }),
  beta: real(0.5, "β, the weight of the divergence from the prior", 0),
};
export type GanSettings = ValuesOf<typeof GAN_SETTINGS>;
export type VaeSettings = ValuesOf<typeof VAE_SETTINGS>;

/** Two normal arrays [B, S], and a uniform one [B]. */
type Draws = Record<"noise" | "targetNoise" | "coin", tf.Tensor>;

/** A sample of the Bellman target: s′ with probability 1 − γ, and else the target network's future of the next step. */
function backedUpSample(sample: Generator["sample"], target: tf.Tensor, batch: HorizonBatch, draws: Draws): tf.Tensor {
  if (batch.nextCondition === null) return batch.arrival;
  const goesOn = tf.expandDims(tf.cast(tf.less(draws.coin, batch.discount), "float32"), 1);
  const later = sample(target, batch.nextCondition, draws.targetNoise);
  return tf.add(tf.mul(later, goesOn), tf.mul(batch.arrival, tf.sub(1, goesOn)));
}

/** A VAE has no judge. */
type State = { readonly model: WithTarget; readonly judge: Trainable | null };

function learnerOf(
  first: State,
  random: Random,
  step: (state: Traced<State>, batch: HorizonBatch, draws: Draws, done: tf.Tensor) => Updated<State>,
): GeneratorLearner {
  const [learner, noise] = [new Learner(first), random.split("noise")];
  const update = learner.compile(step);
  return {
    ...together({ learner, noise }),
    update(batch, done) {
      const { shape } = batch.arrival;
      return update(
        batch,
        { noise: noise.normals(shape), targetNoise: noise.normals(shape), coin: noise.uniforms([shape[0]]) },
        done,
      );
    },
    parameters: () => learner.state.model.online.parameters,
  };
}

export function ganGenerator(settings: GanSettings, sizes: Sizes): Generator {
  const [maker, judge] = [sizes.state, 1].map((outputs) =>
    conditionedNetwork(settings, sizes.state, outputs, [{ size: sizes.condition }]),
  );
  const sample: Generator["sample"] = (parameters, condition, x) =>
    maker.apply(parameters, { x, conditions: [condition] });

  function step(state: Traced<State>, batch: HorizonBatch, draws: Draws, done: tf.Tensor): Updated<State> {
    const adam = { ...optimiserOf(settings, done), beta2: tf.add(tf.mul(done, 0.09), 0.9) };
    const scoreBy = (parameters: tf.Tensor) => (x: tf.Tensor) =>
      judge.apply(parameters, { x, conditions: [batch.condition] });
    const real = backedUpSample(sample, state.model.target, batch, draws);
    const fake = sample(state.model.online.parameters, batch.condition, draws.noise);
    // Relativistic: each side only wants its sample to outscore the other's.
    const beaten = (own: tf.Tensor, other: tf.Tensor): tf.Tensor => tf.mean(tf.softplus(tf.sub(other, own)));
    const judged = minimise(state.judge as Traced<Trainable>, adam, (parameters) => {
      const score = scoreBy(parameters);
      const slopes = tf.addN([real, fake].map((x) => tf.mean(tf.sum(tf.square(gradient(score, x)), 1))));
      const weight = tf.mul(tf.sub(1, tf.mul(done, 0.9)), settings.penalty);
      return { loss: tf.add(beaten(score(real), score(fake)), tf.mul(slopes, weight)) };
    });
    const score = scoreBy(judged.next.parameters);
    const made = fitWithTarget(state.model, adam, (parameters) => ({
      loss: beaten(score(sample(parameters, batch.condition, draws.noise)), score(real)),
    }));
    return {
      state: { model: made.state, judge: judged.next },
      diagnostics: { ...made.diagnostics, judgeLoss: judged.loss },
    };
  }

  return {
    sample,
    learner(random) {
      const [target, judging] = [maker, judge].map((network, index) =>
        network.initialise(random.split("initialisation").split(index)),
      );
      return learnerOf({ model: { online: trainable(target), target }, judge: trainable(judging) }, random, step);
    },
  };
}

export function vaeGenerator(settings: VaeSettings, sizes: Sizes): Generator {
  const [encoder, decoder] = [2 * sizes.state, sizes.state].map((outputs) =>
    conditionedNetwork(settings, sizes.state, outputs, [{ size: sizes.condition }]),
  );
  const both = compose({ encoder, decoder }, (parts, _: null) => parts);
  const sample: Generator["sample"] = (parameters, condition, x) =>
    both.apply(parameters, null).decoder({ x, conditions: [condition] });

  function step({ model }: Traced<State>, batch: HorizonBatch, draws: Draws, done: tf.Tensor): Updated<State> {
    const real = backedUpSample(sample, model.target, batch, draws);
    const { state, diagnostics } = fitWithTarget(model, optimiserOf(settings, done), (parameters) => {
      const [parts, conditions] = [both.apply(parameters, null), [batch.condition]];
      const [mean, logStd] = tf.split(parts.encoder({ x: real, conditions }), 2, 1);
      const rebuilt = parts.decoder({ x: tf.add(mean, tf.mul(tf.exp(logStd), draws.noise)), conditions });
      const divergence = gaussianDivergence({ mean, logStd }, { mean: tf.zerosLike(mean), logStd: tf.zerosLike(mean) });
      return {
        loss: tf.mean(tf.add(tf.sum(tf.squaredDifference(rebuilt, real), 1), tf.mul(divergence, settings.beta))),
      };
    });
    return { state: { model: state, judge: null }, diagnostics };
  }

  return {
    sample,
    learner(random) {
      const target = both.initialise(random.split("initialisation"));
      return learnerOf({ model: { online: trainable(target), target }, judge: null }, random, step);
    },
  };
}

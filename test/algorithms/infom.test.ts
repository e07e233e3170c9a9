import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { fineTuningParts, fineTuningUpdate, infom, intentionValues } from "../../lib/algorithms/infom/fine-tuning";
import { pretrainingLoss } from "../../lib/algorithms/infom/model";
import { linearProbe } from "../../lib/algorithms/infom/probes";
import { expectileLoss } from "../../lib/algorithms/iql";
import { flowTransport } from "../../lib/algorithms/occupancy/transport";
import { loadDataset } from "../../lib/datasets/registry";
import { cornersDynamics } from "../../lib/envs/corners";
import { trainable } from "../../lib/nn/adam";
import { timeColumn } from "../../lib/nn/time-features";
import { expectileOf } from "../../lib/papers/infom/exact";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { stackRows } from "../../lib/tensor/rows";
import { assertClose } from "../support/numeric";
import { compiledAndEager, mean } from "./baselines";

const TINY = { hidden: [5], encoderHidden: [], latentSize: 2, batchSize: 4, flowSteps: 2, futures: 3, intentions: 2 };

async function setUp(changes = {}) {
  const [settings, random] = [infom.settings.parse({ ...TINY, ...changes }), Random.fromSeed(0)];
  const parts = fineTuningParts(settings, cornersDynamics.spec, {
    dataset: await loadDataset("corners-labelled"),
    batches: random,
  });
  const [model, actor, reward, critics] = ["model", "actor", "reward", "critics"].map((name) =>
    trainable(parts[name].initialise(random)),
  );
  return {
    settings,
    parts,
    random,
    batch: parts.nextBatch(),
    state: { model: { online: model, target: model.parameters }, actor, reward, critics },
  };
}

test("the expectile of a coin is known, and the critic's loss is flat there", () => {
  assertClose(expectileOf([1, 0, 0, 0], 0.9), 0.75);
  const slope = jit((value) =>
    gradient((own) => expectileLoss(tf.tile(own, [4]), tf.tensor1d([1, 0, 0, 0]), 0.9), value),
  );
  assertClose(slope(ndarray([0.75])).data[0], 0);
});

test("the divergence is a mean over z's axes, with the log of the deviation and not of the variance", async () => {
  const { parts, batch, state } = await setUp();
  // The encoder has no hidden layer, and its four biases come just before the unused codebook of two.
  const parameters = zeros(state.model.target.shape);
  parameters.data.set([1, 1, Math.log(0.5), Math.log(0.5)], parameters.data.length - 6);
  const { latent, divergence } = jit((own, given) => parts.model.apply(own, null).infer(given, given.latentNoise))(
    parameters,
    batch,
  );
  assertClose(divergence.data[0], 0.818147);
  assertClose(
    latent.data,
    batch.latentNoise.data.map((noise) => 1 + 0.5 * noise),
  );
});

test("under the code's gradient, the future term sends the encoder nothing", async () => {
  const { settings, parts, batch, state } = await setUp({ divergenceWeight: 0 });
  const encoderSlopes = (encoderGradient, discount) =>
    compiledAndEager(
      (parameters, given) =>
        gradient((own) => {
          const models = {
            transport: parts.transport,
            model: parts.model.apply(own, null),
            target: parts.model.apply(parameters, null),
          };
          return pretrainingLoss({ ...settings, encoderGradient, discount }, models, given).loss;
        }, parameters),
      state.model.target,
      batch,
    ).data.slice(-22, -2);
  assert.ok(encoderSlopes("current", 1).every((slope) => slope === 0));
  assert.ok(encoderSlopes("both", 1).every((slope) => slope !== 0));
  assertClose(encoderSlopes("current", 0), encoderSlopes("both", 0));
});

test("Eq. (6) averages each row's own futures, under that row's intention", () => {
  // The flow goes straight to s + z, and the reward is the state.
  const field =
    ({ observation }, latent) =>
    (x, time) =>
      tf.div(tf.sub(tf.add(observation, latent), x), tf.sub(1, timeColumn(time)));
  const parts = {
    model: { apply: () => ({ field }) },
    reward: { apply: (_, x) => tf.squeeze(x, [1]) },
    transport: flowTransport({ solver: "euler", steps: 3 }),
  };
  const valuesOf = (latent) =>
    compiledAndEager(
      (origin, noise) =>
        intentionValues({ futures: 2, discount: 0.9 }, parts, { model: { online: {} }, reward: {} }, origin, noise),
      { observation: stackRows([[1], [2]]), action: zeros([2, 1]), latent: ndarray(latent, [latent.length, 1]) },
      Random.fromSeed(0).normals([4, 1]),
    ).data;
  assertClose(valuesOf([0.1, 0.2]), [11, 22]);
  assertClose(valuesOf([0.1, 0.2, 0.3, 0.6]), [12, 24]);
});

for (const improvement of ["implicit", "explicit"]) {
  test(`with ${improvement} improvement, values train neither the flow nor the reward, and cloning is α/2 times a square`, async () => {
    const { settings, parts, batch, state, random } = await setUp({ improvement, alpha: 0 });
    const values = improvement === "implicit" ? 4 : 8;
    const draws = { latentNoise: random.normals([values, 2]), futureNoise: random.normals([3 * values, 2]) };
    const step = (alpha, given) =>
      compiledAndEager(
        (...inputs) => fineTuningUpdate({ ...settings, alpha }, parts, ...inputs, true),
        state,
        batch,
        given,
      );
    const [without, free, cloning] = [step(0, null), step(0, draws), step(3, draws)];
    for (const name of ["model", "reward"]) assertClose(free.state[name], without.state[name]);
    assert.ok(free.state.actor.gradientSum.data.some((slope) => slope !== 0));
    assert.equal(
      free.state.critics.gradientSum.data.some((slope) => slope !== 0),
      improvement === "implicit",
    );
    const played = jit(parts.actor.apply)(state.actor.parameters, batch.observation).data;
    const gap = 2 * mean(played.map((value, at) => (value - batch.action.data[at]) ** 2));
    assertClose(cloning.diagnostics.actorLoss.data[0] - free.diagnostics.actorLoss.data[0], 1.5 * gap, 1e-4);
  });
}

test("a probe is scored on the held-out rows alone", () => {
  const features = stackRows([[-1], [1], [-2], [2], [-1], [1], [3], [-3]]);
  assert.equal(linearProbe(features, [0, 1, 0, 1, 0, 1, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1].map(Boolean)), 0.75);
});

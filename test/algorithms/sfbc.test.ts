import assert from "node:assert/strict";
import { test } from "node:test";
import { sfbc, sfbcAgent } from "../../lib/algorithms/sfbc/agent";
import { behaviourModel } from "../../lib/algorithms/sfbc/behaviour";
import { plannedReturns, softValue } from "../../lib/algorithms/sfbc/planning";
import { meanOfBest } from "../../lib/algorithms/sfbc/policy";
import { stageLengths } from "../../lib/algorithms/sfbc/settings";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { mean } from "../../lib/evaluation/statistics";
import { minimise, trainable } from "../../lib/nn/adam";
import { Learner } from "../../lib/nn/learner";
import { policyValues, randomMdp, randomPolicy } from "../../lib/papers/tabular";
import { planningOperator } from "../../lib/papers/sfbc/exact";
import { range, sum } from "../../lib/support/numbers";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { contextFor, ROOMS_SPEC } from "./baselines";

test("the two sweeps give their own targets, and nothing leaks into the episode before", () => {
  // The first episode is cut short, and the second pays at its end.
  const data = { rewards: [0.5, 0, 0, 0, 1], terminated: [0, 0, 0, 0, 1], truncated: [1, 0, 0, 0, 0] };
  const values = [0.7, 0.9, 0.5, 2, 0.3];
  assertClose(plannedReturns(data, 0.9, "paper", values), [0.5, 1.62, 1.8, 0.9, 1]);
  assertClose(plannedReturns(data, 0.9, "code", values), [0.7, 1.62, 1.8, 2, 1]);
  for (const rule of ["paper", "code"]) {
    for (const none of [undefined, values.map(() => -Infinity)])
      assertClose(plannedReturns(data, 0.9, rule, none), [0.5, 0.729, 0.81, 0.9, 1]);
  }
});

test("on a coin toss that is worth 0, both sweeps take luck for skill", () => {
  const data = { rewards: [0, 1, 0, -1], terminated: [0, 1, 0, 1], truncated: [0, 0, 0, 0] };
  const tableAfter = (rule, sweeps) => {
    let returns = plannedReturns(data, 0.9, rule);
    const table = () => [mean([returns[0], returns[2]]), mean([returns[1], returns[3]])];
    for (let sweep = 0; sweep < sweeps; sweep++) returns = plannedReturns(data, 0.9, rule, [...table(), ...table()]);
    return table();
  };
  assertClose(tableAfter("paper", 3), [0.45, 0]);
  assertClose(
    [1, 2, 3].map((sweeps) => tableAfter("code", sweeps)[1]),
    [0.5, 0.75, 0.875],
  );
});

test("where the policy is the behaviour, its values are the operator's fixed point", () => {
  const random = Random.fromSeed(0);
  const mdp = randomMdp(5, 3, random);
  const behaviour = randomPolicy(mdp, random);
  const values = policyValues(mdp, behaviour, 0.9);
  assertClose(planningOperator(mdp, behaviour, behaviour, values), values, 1e-9);
});

test("the soft value runs from the mean to the maximum, and tilts a Gaussian by α σ²", () => {
  assertClose([softValue([1, 2, 6], 0), softValue([1, 2, 6], 1e4)], [3, 6]);
  assertClose(
    softValue(
      Random.fromSeed(0)
        .normals([50_000])
        .data.map((z) => 0.3 + 0.5 * z),
      2,
    ),
    0.8,
    0.01,
  );
  assertClose(meanOfBest([1, 10, 2, 20, 3, 30], [5, -1, 4], 2), [2, 20]);
});

test("the stages use up the steps exactly, and the default network is the published one", () => {
  for (const [steps, rounds] of [
    [635_000, 2],
    [10, 3],
    [5, 5],
  ]) {
    const lengths = stageLengths({ steps, rounds, behaviourShare: 0.923 });
    assert.ok(sum(lengths) === steps && lengths.slice(1).every((length) => length > 0));
  }
  const model = behaviourModel(sfbc.settings.parse({}), { observationSize: 17, actionSize: 6 });
  assertClose(model.initialise(Random.fromSeed(0)).data.length / 1e6, 1.6, 0.02);
});

test("of two modes at ±0.8 the diffusion keeps both, and the Gaussian also fills the gap", () => {
  const shareAtModes = (behaviour) => {
    const settings = sfbc.settings.parse({ behaviour, architecture: "mlp", hidden: [32, 32] });
    const [model, random] = [behaviourModel(settings, { observationSize: 1, actionSize: 1 }), Random.fromSeed(1)];
    const learner = new Learner(trainable(model.initialise(random)));
    const update = learner.compile((state, batch, learningRate) => ({
      state: minimise(state, { learningRate }, (weights) => ({ loss: model.loss(weights, batch) })).next,
      diagnostics: {},
    }));
    const action = ndarray(
      range(128).map((row) => (row % 2 ? 0.8 : -0.8)),
      [128, 1],
    );
    for (let step = 0; step < 1500; step++) {
      const draws = { noise: random.normals([128, model.noiseSize]), time: random.uniforms([128]) };
      update({ observation: zeros([128, 1]), action, ...draws }, 0.02 * (1 - step / 1500));
    }
    const { data } = jit(model.sample)(
      learner.state.parameters,
      zeros([1000, 1]),
      random.normals([1000, model.noiseSize]),
    );
    return [-0.8, 0.8].map((mode) => data.filter((sample) => Math.abs(sample - mode) < 0.15).length / 1000);
  };
  assert.ok(Math.min(...shareAtModes("diffusion")) > 0.4);
  assert.ok(sum(shareAtModes("gaussian")) < 0.5);
});

test("planning joins two episodes that plain returns keep apart", () => {
  // From room A the data always goes on to a poor action in room B. Other episodes start in B, and act well.
  const [a, b] = [Float32Array.of(1, 0), Float32Array.of(0, 1)];
  const dataset = datasetFromEpisodes("two trips", [
    { observations: [a, b, b], actions: [[0], [-0.5]], rewards: [0, 0], terminated: true },
    { observations: [b, b], actions: [[0.5]], rewards: [1], terminated: true },
  ]);
  const valueOfA = (rounds) => {
    const sizes = {
      hidden: [16],
      criticHidden: [16],
      batchSize: 32,
      criticBatchSize: 32,
      planningSamples: 64,
      behaviour: "gaussian",
    };
    const rates = { behaviourRate: 0.02, criticRate: 0.02, finalRateShare: 0 };
    const context = contextFor(sfbc, {
      ...sizes,
      ...rates,
      steps: 300 * (1 + rounds),
      behaviourShare: 1 / (1 + rounds),
      rounds,
      discount: 0.5,
      keepTargets: 3,
    });
    const agent = sfbcAgent(context, ROOMS_SPEC, { dataset, batches: Random.fromSeed(2) });
    for (let step = 0; step < context.settings.steps; step++) {
      while (agent.prepare(step));
      agent.update(step);
    }
    return agent.actionValues({ observation: ndarray(a, [1, 2]), action: zeros([1, 1]) })[0];
  };
  assertClose(valueOfA(1), 0, 0.02);
  assert.ok(valueOfA(2) > 0.45);
});

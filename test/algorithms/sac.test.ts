import assert from "node:assert/strict";
import { test } from "node:test";
import { offPolicyAgent } from "../../lib/algorithms/loops/off-policy";
import { sac, sacInitialState, sacLearner, sacNetworks, sacUpdate } from "../../lib/algorithms/sac";
import { sampleTanhGaussian } from "../../lib/nn/distributions";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import {
  assertFollows,
  assertResumesAndReloads,
  assertTrainedOn,
  batchOf,
  bestActionValues,
  compiledAndEager,
  contextFor,
  linear,
  linearCritics,
  logNormal,
  mean,
  playRooms,
  randomTransitions,
  roomActions,
  ROOMS_SPEC,
  sum,
} from "./baselines";

test("the tanh-Gaussian's density is the Gaussian's over the measured stretch of tanh", () => {
  const [centres, stds, noise] = [
    [0.3, -1, 2, 0],
    [0.5, 2, 0.1, 1],
    [1, -0.7, 0.2, 0],
  ];
  const logDensities = noise.map((draw, at) => {
    const action = Math.tanh(centres[at] + stds[at] * draw);
    const stretch = (Math.atanh(action + 1e-7) - Math.atanh(action - 1e-7)) / 2e-7;
    return logNormal(Math.atanh(action), centres[at], stds[at]) + Math.log(stretch);
  });
  const inputs = [centres, stds.map(Math.log), noise].map((values) => ndarray(values, [2, 2]));
  const { logDensity } = compiledAndEager(sampleTanhGaussian, ...inputs);
  assertClose(logDensity.data, [sum(logDensities.slice(0, 2)), sum(logDensities.slice(2))]);
});

test("the density stays exact where tanh rounds to 1", () => {
  const { logDensity } = jit(sampleTanhGaussian)(...[50, 0, 0].map((value) => ndarray([value], [1, 1])));
  assertClose(logDensity.data, [logNormal(0, 0, 1) + 2 * Math.log(Math.cosh(50))]);
});

function updateOnce(overrides) {
  const random = Random.fromSeed(6);
  const settings = sac.settings.parse({
    hidden: [],
    temperature: 0.4,
    learningRate: 0.05,
    targetRate: 0.1,
    ...overrides,
  });
  const networks = sacNetworks(settings, 3, 2);
  const before = { ...sacInitialState(settings, networks, random), targetCritics: networks.critics.initialise(random) };
  const [rows, noise] = [randomTransitions(random), random.normals([2, 12, 2])];
  const updated = compiledAndEager((...all) => sacUpdate(settings, networks, ...all), before, batchOf(rows), noise);
  return { before, rows, noise, ...updated };
}

test("each loss and gradient is that of Eqs. (5), (9) and (18)", () => {
  const { before, rows, noise, state, diagnostics } = updateOnce({});
  const draw = (actor, observation, noiseRow) => {
    const output = linear(actor, observation, 4);
    const axes = [0, 1].map((axis) => {
      const std = Math.exp(output[2 + axis]);
      const raw = output[axis] + std * noise.data[2 * noiseRow + axis];
      return [Math.tanh(raw), logNormal(raw, output[axis], std) - Math.log(1 - Math.tanh(raw) ** 2)];
    });
    return { action: axes.map(([action]) => action), logDensity: sum(axes.map(([, term]) => term)) };
  };
  const softValue = (actor, critics, observation, noiseRow) => {
    const { action, logDensity } = draw(actor, observation, noiseRow);
    return Math.min(...linearCritics(critics.data, observation, action)) - 0.4 * logDensity;
  };
  const oldActor = before.actor.parameters.data;

  const errors = (critics, row, at) => {
    const target = row.reward + row.discount * softValue(oldActor, before.targetCritics, row.nextObservation, at);
    return linearCritics(critics, row.observation, row.action).map((value) => (value - target) ** 2);
  };
  assertTrainedOn((critics) => mean(rows.flatMap((row, at) => errors(critics, row, at))), {
    before: before.critics,
    after: state.critics,
    loss: diagnostics.criticLoss,
  });
  assertTrainedOn(
    (actor) => -mean(rows.map((row, at) => softValue(actor, state.critics.parameters, row.observation, 12 + at))),
    { before: before.actor, after: state.actor, loss: diagnostics.actorLoss },
  );
  const entropy = -mean(rows.map((row, at) => draw(oldActor, row.observation, 12 + at).logDensity));
  assertClose(state.logTemperature.gradientSum.data, [entropy + 2]);
  assertFollows(state.targetCritics, before.targetCritics, state.critics, 0.1);
});

test("the temperature rises when entropy is short, and stays when it is not learned", () => {
  assertClose(updateOnce({ targetEntropy: 9 }).state.logTemperature.parameters.data, [Math.log(0.4) + 0.05]);
  const { before, state } = updateOnce({ learnTemperature: false });
  assert.deepEqual(state.logTemperature.parameters.data, before.logTemperature.parameters.data);
});

test("it learns the rooms' best actions and their values", () => {
  const context = contextFor(sac, {
    hidden: [32],
    batchSize: 64,
    learningStarts: 400,
    learningRate: 5e-3,
    targetRate: 0.05,
    discount: 0.5,
    temperature: 0.01,
    learnTemperature: false,
  });
  const { settings, random } = context;
  const weights = playRooms(offPolicyAgent(context, ROOMS_SPEC, sacLearner(settings, ROOMS_SPEC, random)), 1400);
  assertClose(
    roomActions((trained) => sac.policy(settings, ROOMS_SPEC, trained), weights),
    [0.5, -0.5],
    0.1,
  );
  assertClose(bestActionValues(sacNetworks(settings, 2, 1).critics, weights), [1, 2], 0.03);
});

test("it resumes, and its policy reloads", (t) => {
  const settings = { steps: 40, learningStarts: 10, batchSize: 8, hidden: [8] };
  return assertResumesAndReloads(t, sac, { task: "pendulum", settings, pause: 25 });
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { expectileLoss, iql, iqlAgent, iqlNetworks, iqlPolicies, iqlUpdate } from "../../lib/algorithms/iql";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { trainable } from "../../lib/nn/adam";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import {
  assertFollows,
  assertTrainedOn,
  batchOf,
  bestActionValues,
  compiledAndEager,
  contextFor,
  learnRoomsOffline,
  linear,
  linearCritics,
  logNormal,
  mean,
  randomTransitions,
  ROOM_OBSERVATIONS,
  roomActions,
  ROOMS_SPEC,
  sum,
} from "./baselines";

test("the expectile loss weighs a prediction that is too low by τ, and one too high by 1 − τ", () => {
  const loss = jit((prediction, target) => expectileLoss(prediction, target, 0.9))(ndarray([1, 1]), ndarray([3, 0]));
  assertClose(loss.data, [(0.9 * 4 + 0.1 * 1) / 2]);
});

test("each loss and gradient is that of Eqs. (5) to (7)", () => {
  const random = Random.fromSeed(9);
  const settings = iql.settings.parse({ hidden: [], learningRate: 0.05, targetRate: 0.1, maxWeight: 2 });
  const draw = (size) => random.uniforms([size], -1, 1);
  const before = {
    actor: trainable(draw(10)),
    value: trainable(draw(4)),
    critics: trainable(draw(12)),
    targetCritics: draw(12),
  };
  const rows = randomTransitions(random);
  const update = (...all) => iqlUpdate(settings, iqlNetworks(settings, 3, 2), ...all);
  const { state, diagnostics } = compiledAndEager(update, before, batchOf(rows), 0.02);
  const check = (name, loss, rowLoss) =>
    assertTrainedOn((parameters) => mean(rows.map((row) => rowLoss(parameters, row))), {
      before: before[name],
      after: state[name],
      loss,
    });

  const advantage = (value, { observation, action }) =>
    Math.min(...linearCritics(before.targetCritics.data, observation, action)) - linear(value, observation, 1)[0];
  const newValue = state.value.parameters.data;
  const weight = (row) => Math.min(2, Math.exp(3 * advantage(newValue, row)));
  assert.ok(
    rows.some((row) => weight(row) === 2) && rows.some((row) => weight(row) < 1),
    "some weights must be capped",
  );

  check(
    "value",
    diagnostics.valueLoss,
    (value, row) => (advantage(value, row) > 0 ? 0.7 : 0.3) * advantage(value, row) ** 2,
  );
  check("actor", diagnostics.actorLoss, (actor, row) => {
    const centres = linear(actor, row.observation, 2).map(Math.tanh);
    return (
      -weight(row) * sum(row.action.map((action, axis) => logNormal(action, centres[axis], Math.exp(actor[8 + axis]))))
    );
  });
  check("critics", diagnostics.criticLoss, (critics, row) => {
    const target = row.reward + row.discount * linear(newValue, row.nextObservation, 1)[0];
    return mean(linearCritics(critics, row.observation, row.action).map((value) => (value - target) ** 2));
  });
  assertFollows(state.targetCritics, before.targetCritics, state.critics, 0.1);
  // Adam's first step moves each parameter by its rate.
  const firstMove = (name) => Math.abs(state[name].parameters.data[0] - before[name].parameters.data[0]);
  assertClose(["actor", "value", "critics"].map(firstMove), [0.02, 0.05, 0.05]);
});

test("from one good and one bad action it learns the expectile, and the mean of the weighted actions", () => {
  const context = contextFor(iql, {
    steps: 1000,
    hidden: [16],
    learningRate: 5e-3,
    targetRate: 0.05,
    discount: 0.5,
    inverseTemperature: 1,
  });
  const weights = learnRoomsOffline(iqlAgent, context, ({ best }) => [best, -best]);
  const networks = iqlNetworks(context.settings, 2, 1);
  // The actions pay 1 and 0, so V = τ + γ V where a time limit ends the episode, and V = τ where it terminates.
  assertClose(jit(networks.value.apply)(weights.value, ROOM_OBSERVATIONS).data, [0.7, 1.4], 0.03);
  assertClose(bestActionValues(networks.critics, weights), [1, 1.7], 0.03);
  const action = (0.5 * (Math.E - 1)) / (Math.E + 1);
  assertClose(roomActions(iqlPolicies(context.settings, ROOMS_SPEC), weights), [action, -action], 0.02);
});

test("only the actor's rate decays", () => {
  const episode = {
    observations: [
      [1, 2],
      [2, 1],
    ],
    actions: [[0.5]],
    rewards: [1],
    terminated: true,
  };
  const data = { dataset: datasetFromEpisodes("one", [episode]), batches: Random.fromSeed(1) };
  const agent = iqlAgent(contextFor(iql, { steps: 6, hidden: [], learningRate: 0.1 }), ROOMS_SPEC, data);
  const before = agent.weights();
  agent.update(3);
  const firstMove = (name) => Math.abs(agent.weights()[name].data[0] - before[name].data[0]);
  assertClose(["actor", "value", "critics"].map(firstMove), [0.05, 0.1, 0.1]);
});

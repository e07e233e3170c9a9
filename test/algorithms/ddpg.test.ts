import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { ddpg, ddpgCore, ddpgLearner, ddpgNetworks, ddpgPolicies, ddpgUpdate, td3 } from "../../lib/algorithms/ddpg";
import { offPolicyAgent } from "../../lib/algorithms/loops/off-policy";
import { trainable } from "../../lib/nn/adam";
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
  mean,
  playRooms,
  randomTransitions,
  roomActions,
  ROOMS_SPEC,
} from "./baselines";

const clip = (value, limit) => Math.max(-limit, Math.min(limit, value));
const act = (actor, observation) => linear(actor, observation, 2).map(Math.tanh);

for (const method of [ddpg, td3]) {
  test(`${method.id}: the critics regress on the targets' value, and the actor climbs the first critic`, () => {
    const random = Random.fromSeed(7);
    const settings = method.settings.parse({ hidden: [], learningRate: 0.05, targetRate: 0.1 });
    const networks = ddpgNetworks(settings, 3, 2);
    const before = {
      actor: trainable(networks.actor.initialise(random)),
      critics: trainable(networks.critics.initialise(random)),
      // Large weights and noise, so that both clips bind on some rows.
      targetActor: random.uniforms([8], -3, 3),
      targetCritics: networks.critics.initialise(random),
    };
    const rows = randomTransitions(random);
    const noise = method === td3 ? random.uniforms([12, 2], -5, 5) : null;
    const { state, diagnostics } = compiledAndEager(
      (...all) => ddpgUpdate(settings, networks, ...all, (value) => tf.neg(tf.mean(value))),
      before,
      batchOf(rows),
      noise,
    );

    const errors = (critics, row, at) => {
      const next = act(before.targetActor.data, row.nextObservation).map((action, axis) =>
        noise ? clip(action + clip(0.2 * noise.data[2 * at + axis], 0.5), 1) : action,
      );
      const nextValue = Math.min(...linearCritics(before.targetCritics.data, row.nextObservation, next));
      const target = row.reward + row.discount * nextValue;
      return linearCritics(critics, row.observation, row.action).map((value) => (value - target) ** 2);
    };
    assertTrainedOn((critics) => mean(rows.flatMap((row, at) => errors(critics, row, at))), {
      before: before.critics,
      after: state.critics,
      loss: diagnostics.criticLoss,
    });
    const value = (actor, { observation }) =>
      linearCritics(state.critics.parameters.data, observation, act(actor, observation))[0];
    assertTrainedOn((actor) => -mean(rows.map((row) => value(actor, row))), {
      before: before.actor,
      after: state.actor,
      loss: diagnostics.actorLoss,
    });
    assertFollows(state.targetActor, before.targetActor, state.actor, 0.1);
    assertFollows(state.targetCritics, before.targetCritics, state.critics, 0.1);
  });

  test(`${method.id} learns the rooms' best actions and their values`, () => {
    const context = contextFor(method, {
      hidden: [32],
      batchSize: 64,
      learningStarts: 400,
      learningRate: 5e-3,
      targetRate: 0.05,
      discount: 0.5,
      explorationNoise: 0.3,
    });
    const { settings, random } = context;
    const weights = playRooms(offPolicyAgent(context, ROOMS_SPEC, ddpgLearner(settings, ROOMS_SPEC, random)), 1400);
    assertClose(roomActions(ddpgPolicies(settings, ROOMS_SPEC), weights), [0.5, -0.5], 0.1);
    // Noise on the target action costs its variance.
    const expected = [1, 2 - settings.targetNoise ** 2];
    assertClose(bestActionValues(ddpgNetworks(settings, 2, 1).critics, weights), expected, 0.03);
  });

  test(`${method.id} resumes, and its policy reloads`, (t) => {
    const settings = { steps: 40, learningStarts: 10, batchSize: 8, hidden: [8] };
    return assertResumesAndReloads(t, method, { task: "pendulum", settings, pause: 25 });
  });
}

test("td3 moves its actor and targets at every second update, and its critics at each", () => {
  const random = Random.fromSeed(8);
  const settings = td3.settings.parse({ hidden: [] });
  const core = ddpgCore(settings, ddpgNetworks(settings, 3, 2), random);
  const batch = batchOf(randomTransitions(random));
  const moved = () => {
    const before = { ...core.weights(), ...core.bootstrapWeights() };
    core.update(batch);
    const after = { ...core.weights(), ...core.bootstrapWeights() };
    return Object.keys(before).filter((name) => String(before[name].data) !== String(after[name].data));
  };
  const all = ["actor", "critics", "targetActor", "targetCritics"];
  assert.deepEqual([moved(), moved(), moved(), moved()], [["critics"], all, ["critics"], all]);
});

import { test } from "node:test";
import { ddpgNetworks, ddpgPolicies, ddpgUpdate } from "../../lib/algorithms/ddpg";
import { td3Bc, td3BcActorLoss, td3BcAgent } from "../../lib/algorithms/td3-bc";
import { trainable } from "../../lib/nn/adam";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import {
  assertTrainedOn,
  batchOf,
  bestActionValues,
  compiledAndEager,
  contextFor,
  learnRoomsOffline,
  linear,
  linearCritics,
  mean,
  randomTransitions,
  roomActions,
  ROOMS_SPEC,
} from "./baselines";

test("the actor's loss scales the value by its mean magnitude, not its mean", () => {
  const [action, stored] = [ndarray([1, 0, 0, 0], [2, 2]), ndarray([0, 0, 0, -1], [2, 2])];
  const loss = jit(td3BcActorLoss(2.5))(ndarray([6, -2]), action, { action: stored });
  assertClose(loss.data, [-(2.5 / 4) * 2 + 0.5]);
});

test("no gradient flows through λ", () => {
  const random = Random.fromSeed(10);
  const settings = td3Bc.settings.parse({ hidden: [] });
  const draw = (size) => random.uniforms([size], -1, 1);
  const before = {
    actor: trainable(draw(8)),
    critics: trainable(draw(12)),
    targetActor: draw(8),
    targetCritics: draw(12),
  };
  const rows = randomTransitions(random);
  const update = (...all) => ddpgUpdate(settings, ddpgNetworks(settings, 3, 2), ...all, td3BcActorLoss(2.5));
  const { state, diagnostics } = compiledAndEager(update, before, batchOf(rows), random.normals([12, 2]));

  const act = (actor, row) => linear(actor, row.observation, 2).map(Math.tanh);
  const value = (actor, row) => linearCritics(state.critics.parameters.data, row.observation, act(actor, row))[0];
  const lambda = 2.5 / mean(rows.map((row) => Math.abs(value(before.actor.parameters.data, row))));
  const cloning = (actor, row) => mean(act(actor, row).map((action, axis) => (action - row.action[axis]) ** 2));
  assertTrainedOn((actor) => mean(rows.map((row) => cloning(actor, row) - lambda * value(actor, row))), {
    before: before.actor,
    after: state.actor,
    loss: diagnostics.actorLoss,
  });
});

test("on evenly spread actions it settles where the value's pull equals cloning's", () => {
  const context = contextFor(td3Bc, {
    steps: 1500,
    hidden: [32, 32],
    batchSize: 128,
    learningRate: 2e-3,
    targetRate: 0.05,
    discount: 0.5,
    targetNoise: 0,
  });
  const actions = Array.from({ length: 41 }, (_, at) => at / 20 - 1);
  const weights = learnRoomsOffline(td3BcAgent, context, () => actions);
  // The actor minimises λ (a − 1/2)² + a². Its reward r makes the rooms worth r and 2r, so λ = α / 1.5r.
  let reward = 1;
  const action = () => 0.5 / (1 + (1.5 * reward) / 2.5);
  for (let round = 0; round < 20; round++) reward = 1 - (action() - 0.5) ** 2;
  assertClose(roomActions(ddpgPolicies(context.settings, ROOMS_SPEC), weights), [action(), -action()], 0.05);
  assertClose(bestActionValues(ddpgNetworks(context.settings, 2, 1).critics, weights), [1, 1 + reward], 0.03);
});

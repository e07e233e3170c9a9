import assert from "node:assert/strict";
import { test } from "node:test";
import { bc, bcAgent, bcPolicies, bcUpdate } from "../../lib/algorithms/bc";
import { trainable } from "../../lib/nn/adam";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import {
  assertTrainedOn,
  batchOf,
  compiledAndEager,
  contextFor,
  learnRoomsOffline,
  linear,
  mean,
  randomTransitions,
  roomActions,
  ROOMS_SPEC,
  sum,
} from "./baselines";

function checkUpdate(action, rows, rowLoss) {
  const env = { id: "task", observation: { shape: [3], dtype: "float32" }, action };
  const settings = bc.settings.parse({ hidden: [] });
  const before = trainable(Random.fromSeed(1).normals([8]));
  const { state, diagnostics } = compiledAndEager(
    (...all) => bcUpdate(settings, env, ...all),
    { actor: before },
    batchOf(rows),
  );
  const lossOf = (actor) => mean(rows.map((row) => rowLoss(linear(actor, row.observation, 2), row.action)));
  assertTrainedOn(lossOf, { before, after: state.actor, loss: diagnostics.actorLoss });
}

test("the loss on continuous actions is the squared error after the tanh", () => {
  checkUpdate(
    { kind: "continuous", low: [-1, -1], high: [1, 1] },
    randomTransitions(Random.fromSeed(2)),
    (output, action) => mean(output.map((raw, axis) => (Math.tanh(raw) - action[axis]) ** 2)),
  );
});

test("the loss on discrete actions is the cross-entropy", () => {
  const rows = randomTransitions(Random.fromSeed(2)).map((row, at) => ({ ...row, action: [at % 2] }));
  checkUpdate(
    { kind: "discrete", count: 2 },
    rows,
    (logits, [action]) => Math.log(sum(logits.map(Math.exp))) - logits[action],
  );
});

function cloned(spec, actions) {
  const context = contextFor(bc, { steps: 400, hidden: [16], learningRate: 3e-3 });
  return roomActions(bcPolicies(context.settings, spec), learnRoomsOffline(bcAgent, context, actions, spec));
}

test("it learns the mean continuous action, whatever the rewards", () => {
  assertClose(
    cloned(ROOMS_SPEC, ({ best }) => [best, -best, -best, -best]),
    [-0.25, 0.25],
    0.03,
  );
});

test("it learns the commonest discrete action", () => {
  const spec = { ...ROOMS_SPEC, action: { kind: "discrete", count: 3 } };
  assert.deepEqual(
    cloned(spec, ({ terminated }) => (terminated ? [0, 0, 2, 2, 2] : [0, 0, 0, 2, 2])),
    [2, 0],
  );
});

// What the baselines' tests share: plain-number references for networks without hidden layers, and a task whose
// values are known.
import assert from "node:assert/strict";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { RunRecorder } from "../../lib/runs/recorder";
import { loadPolicy, makePolicy, weightsSha256, writePolicy } from "../../lib/runs/policy";
import { readSnapshotFile, writeSnapshotFile } from "../../lib/runs/snapshot-file";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { scratchFolder } from "../support/command";
import { assertClose, eagerly } from "../support/numeric";

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const logNormal = (x, centre, std) => -0.5 * ((x - centre) / std) ** 2 - Math.log(std * Math.sqrt(2 * Math.PI));

/** x W + b, from W's rows followed by b. */
export function linear(parameters, x, outputs) {
  return Array.from({ length: outputs }, (_, column) =>
    sum([...x, 1].map((value, row) => value * parameters[row * outputs + column])),
  );
}

/** The values of an ensemble of linear critics, which keeps all its weights before all its biases. */
export function linearCritics(parameters, observation, action) {
  const x = [...observation, ...action];
  const count = parameters.length / (x.length + 1);
  return Array.from(
    { length: count },
    (_, critic) =>
      sum(x.map((value, row) => value * parameters[critic * x.length + row])) + parameters[count * x.length + critic],
  );
}

/** Twelve transitions with 3 observations and 2 actions; every third terminates. */
export function randomTransitions(random) {
  const draw = (size) => Array.from(random.uniforms([size], -1, 1).data);
  return Array.from({ length: 12 }, (_, row) => ({
    observation: draw(3),
    action: draw(2),
    reward: draw(1)[0],
    discount: row % 3 === 0 ? 0 : 0.75,
    nextObservation: draw(3),
  }));
}

export function batchOf(rows) {
  const column = (name) => {
    const rowShape = Array.isArray(rows[0][name]) ? [rows[0][name].length] : [];
    return ndarray(
      rows.flatMap((row) => row[name]),
      [rows.length, ...rowShape],
    );
  };
  return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, column(name)]));
}

/** Runs `update` compiled, and checks that it gives the same when run eagerly. */
export function compiledAndEager(update, ...inputs) {
  const compiled = jit(update)(...inputs);
  assertClose(
    compiled,
    eagerly(() => jit(update)(...inputs)),
    1e-4,
  );
  return compiled;
}

export function slopes(lossOf, parameters) {
  const at = (moved, by) => lossOf(Array.from(parameters, (value, index) => (index === moved ? value + by : value)));
  return Array.from(parameters, (_, index) => (at(index, 1e-6) - at(index, -1e-6)) / 2e-6);
}

/**
 * Checks one network's first step against `lossOf`, which holds all but that network's parameters fixed. Adam's sum
 * is then the gradient itself, so any that leaks through a target or a weight shows.
 */
export function assertTrainedOn(lossOf, { before, after, loss }) {
  assertClose(loss.data[0], lossOf(Array.from(before.parameters.data)), 1e-4, "loss");
  assertClose(after.gradientSum.data, slopes(lossOf, before.parameters.data), 1e-4, "gradient");
}

export function assertFollows(movedTarget, target, online, rate) {
  assertClose(
    movedTarget.data,
    target.data.map((value, index) => (1 - rate) * value + rate * online.parameters.data[index]),
  );
}

/**
 * Two rooms, in each of which an episode lasts one step and the best action pays 1. The first terminates and the second
 * meets its time limit, so with γ = 1/2 their values are 1 and 2.
 */
export const ROOMS = [
  { observation: Float32Array.of(1, 0), best: 0.5, terminated: true, value: 1 },
  { observation: Float32Array.of(0, 1), best: -0.5, terminated: false, value: 2 },
];
export const ROOMS_SPEC = {
  id: "rooms",
  observation: { shape: [2], dtype: "float32" },
  action: { kind: "continuous", low: [-1], high: [1] },
};
export const ROOM_OBSERVATIONS = ndarray([1, 0, 0, 1], [2, 2]);
export const roomReward = (room, action) => 1 - (action - room.best) ** 2;

export function contextFor(method, settings, task = "rooms", dataset = undefined) {
  const [random, recorder] = [Random.fromSeed(1), new RunRecorder()];
  return { settings: method.settings.parse(settings), task, dataset, random, recorder, parents: {} };
}

export function playRooms(agent, steps) {
  for (let step = 0; step < steps; step++) {
    const room = ROOMS[step % 2];
    const { observation, terminated } = room;
    const action = agent.act(observation, { step, episode: step });
    const reward = roomReward(room, Math.max(-1, Math.min(1, action[0])));
    const experience = { observation, action, reward, nextObservation: observation, terminated, ended: true };
    agent.observe(experience, { step: step + 1, episode: step + 1 });
  }
  return agent.weights();
}

/** Trains on a dataset that holds each of `actions` once in each room. */
export function learnRoomsOffline(makeAgent, context, actions, spec = ROOMS_SPEC) {
  const episodes = ROOMS.flatMap((room) =>
    actions(room).map((action) => ({
      observations: [room.observation, room.observation],
      actions: [[action]],
      rewards: [roomReward(room, action)],
      terminated: room.terminated,
    })),
  );
  const agent = makeAgent(context, spec, {
    dataset: datasetFromEpisodes("rooms", episodes),
    batches: Random.fromSeed(2),
  });
  for (let step = 0; step < context.settings.steps; step++) agent.update(step);
  return agent.weights();
}

export function roomActions(policies, weights) {
  return ROOMS.map(({ observation }) => policies(weights).act(observation)[0]);
}

/** The first critic's values of each room's best action. */
export function bestActionValues(critics, weights) {
  const input = { observation: ROOM_OBSERVATIONS, action: ndarray([ROOMS[0].best, ROOMS[1].best], [2, 1]) };
  return jit(critics.apply)(weights.critics, input).data.slice(0, 2);
}

const CHECKPOINT = { name: "test", version: 1, remedy: "" };

/**
 * Checks that a run restored from a file after `pause` steps ends with the bits of one that went straight on, and that
 * its saved policy acts as the trained one.
 */
export async function assertResumesAndReloads(t, method, { settings, task, dataset, pause }) {
  const folder = scratchFolder(t);
  const start = async () => {
    const context = contextFor(method, { evaluationEpisodes: 1, evaluateEvery: null, ...settings }, task, dataset);
    const training = await method.start(context);
    t.after(() => training.close());
    return { training, settings: context.settings };
  };
  const { training: straight, settings: resolved } = await start();
  for (let step = 0; step < pause; step++) await straight.advance();
  writeSnapshotFile(`${folder}/checkpoint.bin`, CHECKPOINT, await straight.save());
  const atPause = weightsSha256(straight.weights());
  const { training: resumed } = await start();
  await resumed.restore(readSnapshotFile(`${folder}/checkpoint.bin`, CHECKPOINT));
  for (const training of [straight, resumed]) while (training.progress < 1) await training.advance();
  assert.notEqual(weightsSha256(straight.weights()), atPause);
  assert.equal(weightsSha256(resumed.weights()), weightsSha256(straight.weights()));
  assert.deepEqual(await resumed.outcome(), await straight.outcome());

  const saved = { method: method.id, settings: resolved, env: straight.env, weights: straight.weights() };
  writePolicy(`${folder}/policy.bin`, saved);
  const actionsOf = (policy) => {
    const random = Random.fromSeed(3);
    return Array.from({ length: 20 }, () => Array.from(policy.act(random.normals(saved.env.observation.shape).data)));
  };
  const actions = actionsOf(loadPolicy(folder));
  assert.deepEqual(actions, actionsOf(makePolicy(method, saved, 0)));
  assert.ok(new Set(actions.map(String)).size > 1, "the policy must depend on what it observes");
}

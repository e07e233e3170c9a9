import assert from "node:assert/strict";
import { test } from "node:test";
import { actionSize, NonFiniteActionError } from "../../lib/envs/checks";
import { listEnvs, makeEnv } from "../../lib/envs/registry";
import { InputError } from "../../lib/support/errors";
import { Random } from "../../lib/tensor/random";

async function play(env, actions) {
  const steps = [];
  for (const action of actions) {
    steps.push(await env.step(new Array(actionSize(env.spec)).fill(action)));
    if (steps.at(-1).terminated) break;
  }
  return steps;
}

test("the chain shows a thermometer, pays for the state before the move, and is truncated", async () => {
  const env = await makeEnv("chain-3");
  assert.deepEqual([...(await env.reset(0)).observation], [1, 1, 0]);
  const steps = await play(env, [0, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1]);
  assert.deepEqual(
    steps.map((step) => step.info.state),
    [0, 0, 1, 2, 2, 2, 1, 2, 2, 2, 2],
  );
  assert.deepEqual(
    steps.map((step) => step.reward),
    [0, 0.001, 0, 0, 1, 1, 0, 0, 1, 1, 1],
  );
  assert.deepEqual([...steps[0].observation], [1, 0, 0]);
  assert.equal(
    steps.findIndex((step) => step.truncated),
    10,
  );
  assert.ok(steps.every((step) => !step.terminated));
});

test("on a grid the border blocks, lava terminates, and the clock truncates", async () => {
  const env = await makeEnv("lava-cliff");
  await env.reset(0);
  const steps = await play(env, [0, 1, 3, 0, 2, 2]);
  assert.deepEqual(
    steps.map((step) => step.info.state),
    [0, 0, 10, 10, 11, 12],
  );
  assert.deepEqual([steps[5].reward, steps[5].terminated, steps[5].observation.indexOf(1)], [-1, true, 12]);
  for (const last of [0, 2]) {
    await env.reset(0);
    const step = (await play(env, [...Array(48).fill(0), 2, last])).at(-1);
    assert.deepEqual([step.terminated, step.truncated], [last === 2, last === 0]);
  }
});

test("every native task continues from a saved state in a fresh copy", async () => {
  for (const id of listEnvs().filter((name) => !name.includes(":"))) {
    const [env, copy] = [await makeEnv(id), await makeEnv(id)];
    assert.equal(env.spec.id, id);
    await copy.restore(await env.save());
    assert.deepEqual([(await env.reset(7)).observation.length], env.spec.observation.shape);
    const random = Random.fromSeed(1);
    const actions = Array.from(
      { length: env.spec.timeLimit ?? 20 },
      () => random.integer(2) / (env.spec.action.kind === "discrete" ? 1 : 2),
    );
    const pause = Math.min(5, actions.length - 1);
    await play(env, actions.slice(0, pause));
    await copy.restore(JSON.parse(JSON.stringify(await env.save())));
    const rest = await play(copy, actions.slice(pause));
    assert.deepEqual(rest, await play(env, actions.slice(pause)));
    assert.equal(rest.at(-1).truncated || rest.at(-1).terminated, env.spec.timeLimit !== undefined, id);
  }
});

test("misuse is refused with its cause, and the episode survives it", async () => {
  const [chain, pendulum] = [await makeEnv("chain-3"), await makeEnv("pendulum")];
  assert.throws(() => chain.step([0]), /no episode has started/);
  for (const seed of [-1, 0.5, 2 ** 32, undefined]) assert.throws(() => chain.reset(seed), /whole-number seed/);
  assert.throws(() => chain.reset(0, { task: 1 }), /no reset option "task"/);
  await chain.reset(0);
  await pendulum.reset(0);
  for (const action of [2, -1, 0.5]) assert.throws(() => chain.step([action]), /whole number from 0 to 1/);
  assert.throws(() => chain.step(1 as never), /array of 1 number, not 1/);
  assert.throws(() => pendulum.step([0, 0]), /not an array of 2/);
  for (const action of [NaN, Infinity, 1e39]) assert.throws(() => pendulum.step([action]), NonFiniteActionError);
  await play(chain, Array(11).fill(1));
  assert.throws(() => chain.step([0]), /episode has ended/);
  const saved = await chain.save();
  assert.throws(() => pendulum.restore(saved), /saved by chain-3/);
});

test("an unknown id suggests the nearest", async () => {
  await assert.rejects(makeEnv("pendulm"), /Did you mean "pendulum"/);
  await assert.rejects(makeEnv("chain-2"), /from 3 to/);
  await assert.rejects(makeEnv("constructor"), InputError);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { ChunkStore } from "../../lib/datasets/chunks";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { generatedDataset } from "../../lib/datasets/generated";
import { relabelRewards } from "../../lib/datasets/transforms";
import { makeEnv } from "../../lib/envs/registry";
import { range } from "../../lib/support/numbers";
import { Random } from "../../lib/tensor/random";
import { rowOf } from "../../lib/tensor/rows";
import { assertClose } from "../support/numeric";
import { anyEpisodes, labelledEpisodes, refusal } from "./helpers";

function play(store, episodes) {
  for (const { observations, actions, rewards, terminated } of episodes) {
    actions.forEach((action, step) => {
      const ended = step === actions.length - 1;
      store.add({
        observation: observations[step],
        action,
        reward: rewards[step],
        nextObservation: observations[step + 1],
        terminated: ended && terminated,
        ended,
      });
    });
  }
}

test("every chunk of every episode is drawn, stored or played, and none crosses an end", () => {
  const property = fc.property(anyEpisodes, fc.integer({ min: 1, max: 4 }), (episodes, chunk) => {
    fc.pre(episodes[0].actions.length >= chunk);
    const open = () =>
      new ChunkStore(datasetFromEpisodes("first", episodes.slice(0, 1)), { chunk, discount: 0.5 }, 100);
    const [played, store] = [open(), open()];
    play(played, episodes.slice(1));
    store.restore(structuredClone(played.save()));
    const [batch, seen] = [store.sample(Random.fromSeed(0), 1000), new Set()];
    for (const row of range(1000)) {
      const [episode, step] = rowOf(batch.observation, row);
      if (seen.has(`${episode} ${step}`)) continue;
      seen.add(`${episode} ${step}`);
      const { actions, rewards, terminated } = episodes[episode];
      assert.deepEqual([...rowOf(batch.action, row)], actions.slice(step, step + chunk).flat());
      assert.deepEqual([...rowOf(batch.nextObservation, row)], [episode, step + chunk]);
      assert.equal(
        batch.reward.data[row],
        rewards.slice(step, step + chunk).reduceRight((later, reward) => reward + later / 2),
      );
      assert.equal(batch.discount.data[row], terminated && step + chunk === actions.length ? 0 : 0.5 ** chunk);
    }
    assert.equal(
      seen.size,
      episodes.reduce((total, { actions }) => total + Math.max(0, actions.length - chunk + 1), 0),
    );
  });
  fc.assert(property, { seed: 1 });
});

test("nothing counts after a success inside a chunk, and a chunk longer than any episode is refused", () => {
  const recorded = datasetFromEpisodes("five", labelledEpisodes([[5, false]]));
  const first = (terminated) => {
    const { reward, discount } = new ChunkStore(
      relabelRewards(recorded, new Float32Array(5).fill(-1), Uint8Array.from(terminated)),
      { chunk: 5, discount: 0.99 },
    ).sample(Random.fromSeed(0), 1);
    return [reward.data[0], discount.data[0]];
  };
  assertClose(first([0, 0, 0, 0, 0]), [-4.900995, 0.95099]);
  assertClose(first([0, 1, 0, 0, 0]), [-1.99, 0]);
  assert.throws(() => new ChunkStore(recorded, { chunk: 6, discount: 0.99 }), refusal(/No episode .* has 6 steps/));
});

test("a script solves the planar cube, and its play data holds successes that it carries on from", async () => {
  const env = await makeEnv("planar-cube-1");
  let step = { ...(await env.reset(0)), terminated: false };
  let total = 0;
  while (!step.terminated) {
    const [x, y, cubeX, cubeY, held] = step.observation;
    const [toX, toY] = held ? [0.5, 0] : [cubeX, cubeY];
    step = await env.step([(toX - x) / 0.15, (toY - y) / 0.15, Math.hypot(cubeX - x, cubeY - y) < 0.1 ? 1 : -1]);
    total += step.reward;
  }
  assert.ok(total < -6 && total > -20 && step.reward === 0 && step.info.success === 1);
  const { terminated, transitions } = generatedDataset("planar-cube-1-play");
  // A cube lies anywhere in a square of side 1.6, and more often near its middle.
  const share = terminated.reduce((a, b) => a + b, 0) / transitions;
  assert.ok(transitions === 200_000 && share > 0.02 && share < 0.04, `${share}`);
});

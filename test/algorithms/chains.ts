// What the tests of methods that start from each other share.
import assert from "node:assert/strict";
import { before, test } from "node:test";
import { methodNamed } from "../../lib/runs/plugins";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { writeD4rl } from "../../lib/datasets/write";
import { mapValues } from "../../lib/runs/json";
import { openAgent, weightsSha256 } from "../../lib/runs/policy";
import { train } from "../../lib/runs/train";
import { range } from "../../lib/support/numbers";
import { setDevice } from "../../lib/tensor/device";
import { Random } from "../../lib/tensor/random";
import { refusal } from "../datasets/helpers";
import { assertClose } from "../support/numeric";
import { contextFor, mean } from "./baselines";

/**
 * Trains each case, and tests that it resumes and runs eagerly.
 * @param cases by name: the method, its problem and settings, and the names of its parents, which come earlier
 * @param tolerances by name, where compiled and eager may differ by more than usual
 */
export function testChain(cases, tolerances = {}) {
  const trained = {};
  function optionsOf(name) {
    const [method, problem, settings, parents = {}] = cases[name];
    return { method, ...problem, settings, parents: mapValues(parents, (parent) => trained[parent].policy) };
  }

  before(async () => {
    for (const name of Object.keys(cases)) trained[name] = await train(optionsOf(name));
  });

  for (const name of Object.keys(cases)) {
    test(`${name} resumes bit for bit, and makes the same first updates compiled and eagerly`, async (t) => {
      const { method: id, task, dataset, settings, parents } = optionsOf(name);
      const method = methodNamed(id);
      async function start() {
        const context = {
          ...contextFor(method, settings, task, dataset),
          parents: mapValues(parents, (parent) => openAgent(parent)),
        };
        return { training: await method.start(context), recorder: context.recorder };
      }
      const finish = async ({ training }) => {
        while (training.progress < 1) await training.advance();
      };
      const [straight, resumed] = [await start(), await start()];
      while (straight.training.progress < 0.45) await straight.training.advance();
      await resumed.training.restore(structuredClone(await straight.training.save()));
      for (const run of [straight, resumed]) await finish(run);
      assert.equal(weightsSha256(resumed.training.weights()), weightsSha256(straight.training.weights()));
      assert.deepEqual(await resumed.training.outcome(), await straight.training.outcome());

      t.after(() => setDevice("cpu"));
      setDevice("eager");
      const eager = await start();
      await finish(eager);
      assert.ok(Object.keys(straight.recorder.recording.fingerprint).length > 0);
      assertClose(
        eager.recorder.recording.fingerprint,
        straight.recorder.recording.fingerprint,
        tolerances[name] ?? 1e-3,
      );
    });
  }

  /** A case with some changes must be refused before it trains. */
  function refuses(name, { settings, parents, ...changes }, reason) {
    const options = optionsOf(name);
    const given = parents ? mapValues(parents, (parent) => trained[parent]?.policy ?? parent) : options.parents;
    const onProgress = () => assert.fail("it has started");
    return assert.rejects(
      train({ ...options, ...changes, settings: { ...options.settings, ...settings }, parents: given, onProgress }),
      refusal(reason),
    );
  }

  return { trained, optionsOf, refuses };
}

/** A random walk on a line from −1 to 1, which is paid for being on the right. */
export async function writeLineWalk(file) {
  const random = Random.fromSeed(0);
  const episodes = range(100).map(() => {
    const [actions, states] = [range(30).map(() => [random.uniform(-1, 1)]), [[random.uniform(-1, 1)]]];
    for (const [action] of actions) states.push([Math.max(-1, Math.min(1, states.at(-1)[0] + 0.5 * action))]);
    return { observations: states, actions, rewards: states.slice(0, -1).map(([x]) => x), terminated: false };
  });
  await writeD4rl(datasetFromEpisodes("line", episodes), file);
  return file;
}

export function meanAction(policy, state, goal) {
  const first = () => {
    policy.reset(goal === undefined ? undefined : [goal]);
    return policy.act([state])[0];
  };
  return mean(range(100).map(first));
}

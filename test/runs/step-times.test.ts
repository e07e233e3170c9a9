import assert from "node:assert/strict";
import { test } from "node:test";
import { TINY } from "../../lib/papers/dhmbpo/experiments";
import { allPapers, designOf, runsOf } from "../../lib/papers/results";
import { timedSeconds, updatesOf, workloadOf } from "../../lib/runs/step-times";
import { train } from "../../lib/runs/train";
import { sum } from "../../lib/support/numbers";

const spec = (method, settings, task = "pendulum") => ({ method, task, settings, seed: 1 });

test("runs share a workload if their sizes and their kind of observation agree", () => {
  const usual = workloadOf(spec("ddqn", {}, "chain-5"));
  assert.equal(workloadOf(spec("ddqn", { steps: 7, learningRate: 0.5 }, "gym:CartPole-v1")), usual);
  assert.notEqual(workloadOf(spec("ddqn", { hidden: [3] }, "chain-5")), usual);
  assert.notEqual(workloadOf(spec("ddqn", {}, "atari:Pong")), usual);
  assert.equal(workloadOf(spec("tdp", { plateauWidth: 0.35 })), workloadOf(spec("tdp", {})));

  const planner = (hidden) => ({ ...spec("gpi", {}), parents: { model: spec("td-flow", { hidden }) } });
  assert.notEqual(workloadOf(planner([8])), workloadOf(planner([16])));
});

test("the estimated updates are those that a run makes, to within one", async () => {
  const small = { hidden: [4], evaluationEpisodes: 1, evaluateEvery: null };
  for (const run of [
    spec("sac", { ...small, steps: 50, learningStarts: 10, updateEvery: 4, batchSize: 4 }),
    spec("ppo", { ...small, steps: 32, rolloutSteps: 16, epochs: 3, batchSize: 8 }),
    spec("dhmbpo", { ...TINY, trainingSteps: 1, modelBatch: 1 }),
    spec("dhmbpo", { ...TINY, trainingSteps: 0, distributionSteps: 0, updateRatio: 2, longFirstRound: true }),
  ]) {
    const [estimated, { updates }] = [sum(Object.values(updatesOf(run))), (await train(run)).result];
    assert.ok(Math.abs(estimated - updates) <= 1, `${run.method}: ${estimated} estimated, ${updates} made`);
  }
});

test("a run has a time only if its length is known and each kind of its updates was timed", () => {
  const run = spec("dhmbpo", { steps: 6000, longFirstRound: false, mostEpochs: 10 });
  const timed = (each) => timedSeconds(run, { [workloadOf(run)]: each });
  // Two rounds, each with 60 updates of the models, 250 of the critics alone and 1,000 whole ones.
  assert.equal(timed({ modelLoss: 100, criticLoss: 10, actorLoss: 1 }), 12 + 5 + 2);
  assert.equal(timed({ modelLoss: 100, actorLoss: 1 }), undefined);
  assert.equal(updatesOf(spec("ddqn", { episodes: 5 }, "chain-5")), undefined);
});

test("every long run of paper scale has stored times", async () => {
  const untimed = new Set();
  for (const paper of allPapers()) {
    for (const run of runsOf([await designOf(paper, "paper", { seeds: [1] })])) {
      const isLong = sum(Object.values(updatesOf(run) ?? {})) >= 100_000;
      if (isLong && timedSeconds(run) === undefined) untimed.add(workloadOf(run));
    }
  }
  assert.deepEqual([...untimed], [], "replicate bench --steps times these");
});

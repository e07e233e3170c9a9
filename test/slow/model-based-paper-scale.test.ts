// `paper` scale of the model-based papers on their real tasks, with the published networks and a few updates.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as papers from "../../lib/papers/all";
import { train } from "../../lib/runs/train";

async function start({ paper }, experiment, task, label, changes, parents = {}) {
  const { arms } = paper.experiments("paper").find(({ id }) => id === experiment);
  const arm = arms.find((each) => each.label === label && each.task.includes(task));
  const trained = await train({ ...arm, settings: { ...arm.settings, ...changes }, parents });
  assert.equal(trained.result.status, "finished", trained.result.divergence);
  return trained;
}

test("DHMBPO starts on Humanoid and on dm_control's walker", async () => {
  const few = {
    steps: 4,
    learningStarts: 4,
    roundSteps: 4,
    mostEpochs: 1,
    longFirstRound: false,
    evaluationEpisodes: 1,
  };
  for (const [experiment, task, size] of [
    ["gymnasium", "Humanoid", 45],
    ["control", "walker-walk", 24],
  ]) {
    const { result, policy } = await start(papers.dhmbpo, experiment, task, "DHMBPO", few);
    const { hidden, members, critics } = result.spec.settings;
    assert.deepEqual([hidden, members, critics, result.updates], [[256, 256, 256], 8, 5, 6]);
    assert.equal(policy.weights.stateMean.data.length, size);
  }
});

test("a Latent-ODE of HIV fits with the adaptive solver, and the published DQN learns in it", async () => {
  const model = await start(papers.smdpOde, "models", "hiv", "Latent-ODE", {
    steps: 2,
    episodes: 4,
    testEpisodes: 2,
    decisions: 5,
  });
  const few = { steps: 3, evaluationEpisodes: 1 };
  const { result } = await start(papers.smdpOde, "policies", "hiv", "Latent-ODE", few, { model: model.policy });
  assert.deepEqual(
    [model.result.spec.settings.solver, result.spec.settings.hidden, result.updates],
    ["dopri5", [256, 512], 3],
  );
});

test("the planner imagines a thousand plans on the timed Hopper", async () => {
  const few = { steps: 22, learningStarts: 20, mostEpochs: 1, evaluationEpisodes: 1 };
  const { result } = await start(papers.smdpOde, "mujoco", "Hopper", "Latent-ODE", few);
  assert.deepEqual([result.spec.settings.plans, result.spec.settings.latentSize, result.updates], [1000, 128, 3]);
});

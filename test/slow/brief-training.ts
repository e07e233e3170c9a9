// Starts an arm of `paper` scale for a few updates, with the published networks.
import assert from "node:assert/strict";
import { methodNamed } from "../../lib/runs/plugins";
import { runOf } from "../../lib/papers/arms";
import { train } from "../../lib/runs/train";

/** Only budgets, and no network's size. */
const FEW = {
  ...{ steps: 1, batchSize: 4, evaluationEpisodes: 1, evaluationStarts: 1, evaluationSamples: 2, likelihoodSteps: 1 },
  ...{ stepLimit: 2, candidates: 2, chains: 2, futures: 2, bootstrapSteps: 1, samplingSteps: 1, flowSteps: 1 },
  ...{ skipEpisodes: 0, datasetEpisodes: 2, maskedShare: 0.5, actorDelay: 1, learningStarts: 0, bufferSize: 100 },
  ...{ alsoScore: [], rounds: 1, guidanceSize: 4, trainSteps: 1 },
  ...{ updateEvery: 1, rolloutSteps: 1, epochs: 1, randomEpisodes: 1 },
};
export const done = new Map();

/** Trains a run after its parents, on episodes of ten steps. */
async function trainBriefly(run, changes = {}) {
  const key = JSON.stringify(run);
  if (done.has(key)) return done.get(key);
  const parents = {};
  for (const [name, parent] of Object.entries(run.parents ?? {})) parents[name] = (await trainBriefly(parent)).policy;
  const budgets = Object.entries(FEW).filter(([name]) => name in methodNamed(run.method).settings.shape);
  const task = `${run.task},${run.task.startsWith("dmc:") ? "time_limit=0.25" : "max_episode_steps=10"}`;
  const trained = await train({
    ...run,
    task,
    parents,
    settings: { ...run.settings, ...Object.fromEntries(budgets), ...changes },
  });
  assert.equal(trained.result.status, "finished", run.method);
  done.set(key, trained);
  return trained;
}

export function start(paper, experiment, label, changes = {}) {
  const { arms } = paper.experiments("paper").find(({ id }) => id === experiment);
  return trainBriefly(
    runOf(
      arms.find((arm) => arm.label === label),
      1,
    ),
    changes,
  );
}

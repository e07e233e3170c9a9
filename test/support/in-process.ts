import { designOf, paperNamed, runsOf } from "../../lib/papers/results";
import { performJob } from "../../lib/runs/job";
import { planRuns } from "../../lib/runs/plan";

/** An executor without child processes, which are slow to start. */
export const inProcess = {
  async execute(jobs) {
    const outputs = new Map();
    for (const job of jobs) outputs.set(job.run.key, await performJob(job));
    return outputs;
  },
};

export async function paperRuns(id, { scale = "laptop", overrides = {}, only = undefined } = {}) {
  return runsOf([await designOf(paperNamed(id), scale, overrides)], only);
}

export async function trainInto(store, runs, options = {}) {
  const plan = planRuns(store, runs, options);
  await inProcess.execute(plan.jobs);
  return plan;
}

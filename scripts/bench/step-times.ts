// Times one step of each workload of `paper` scale. Its networks and batches run on the task and the data of a `smoke`
// run of the same method, since the benchmarks' datasets are downloads and inputs are a small part of a wide network.
import type { FinishedRun } from "../../lib/algorithms/method";
import { allPapers, designOf, runsOf } from "../../lib/papers/results";
import { mapValues } from "../../lib/runs/json";
import { methodNamed } from "../../lib/runs/plugins";
import { asSaved, openAgent } from "../../lib/runs/policy";
import { provenance } from "../../lib/runs/provenance";
import { type Run, withAncestors } from "../../lib/runs/spec";
import {
  lastsItsSteps,
  sizesOf,
  STEP_TIMES_FILE,
  type StepTimes,
  storedStepTimes,
  workloadOf,
} from "../../lib/runs/step-times";
import { writeAtomically } from "../../lib/support/atomic";
import { messageOf } from "../../lib/support/errors";
import { median, sum } from "../../lib/support/numbers";
import { releaseCompiled } from "../../lib/tensor/jit";
import { Random } from "../../lib/tensor/random";

const [STEPS, ENOUGH_MS] = [6, 3000];
/** These learn in rounds or sweeps, which a few steps do not show. */
const UNEVEN = /^(ppo|token-ppo|dhmbpo|smdp-.*|sfbc|collect|.*-table|.*-cost)$/;

/** The CPU milliseconds of each step from the first update on, by the diagnostics that it reported. */
async function timeSteps(
  run: Run,
  host: Run,
  steps: number,
): Promise<{ phases: Map<string, number[]>; ended: FinishedRun }> {
  const [method, parents] = [methodNamed(host.method), {} as Record<string, FinishedRun>];
  for (const [name, parent] of Object.entries(host.parents)) {
    const own = run.parents[name]?.method === parent.method ? run.parents[name] : parent;
    parents[name] = (
      await timeSteps(own, parent, UNEVEN.test(parent.method) ? Number(parent.settings.steps) : 1)
    ).ended;
  }
  const once = ["rounds", "updateEvery"].filter((name) => name in host.settings).map((name) => [name, 1] as const);
  const settings = {
    ...host.settings,
    ...sizesOf(run),
    ...Object.fromEntries(once),
    steps: Number(host.settings.learningStarts ?? 0) + steps,
  };
  const [phases, now] = [new Map<string, number[]>(), { phase: "" }];
  const training = await method.start({
    ...{
      settings: { ...settings, ...("evaluateEvery" in settings && { evaluateEvery: null }) },
      task: host.task,
      dataset: host.dataset,
    },
    ...{ random: Random.fromSeed(0), parents: mapValues(parents, (parent) => openAgent(parent)) },
    recorder: { update: (diagnostics) => void (now.phase = Object.keys(diagnostics).join()), curve: () => undefined },
  });
  try {
    const isEnough = (times: number[] = []): boolean => times.length > 1 && sum(times.slice(1)) > ENOUGH_MS;
    while (training.progress < 1 && !isEnough(phases.get(now.phase))) {
      now.phase = "";
      const before = process.cpuUsage();
      await training.advance();
      const { user, system } = process.cpuUsage(before);
      if (now.phase || phases.size > 0)
        phases.set(now.phase, [...(phases.get(now.phase) ?? []), (user + system) / 1000]);
    }
    const saved = asSaved({ method: method.id, settings, env: training.env, weights: training.weights(), parents });
    return { phases, ended: { ...saved, finalState: await training.save() } };
  } finally {
    await training.close();
  }
}

/** A phase's first step compiles it, so its others stand for it. */
function meanStep(phases: ReadonlyMap<string, number[]>): number {
  const timed = [...phases.values()].filter((times) => times.length > 1);
  return sum(timed.map((times) => times.length * median(times.slice(1)))) / sum(timed.map((times) => times.length));
}

/** Times only what the file lacks, so delete it to time everything again. */
export async function measureStepTimes(note: (line: string) => void): Promise<StepTimes> {
  const runsAt = async (scale: "smoke" | "paper"): Promise<Run[]> =>
    withAncestors(runsOf(await Promise.all(allPapers().map((paper) => designOf(paper, scale, { seeds: [1] })))));
  const hosts = await runsAt("smoke");
  const even = (await runsAt("paper")).filter(
    (run) => lastsItsSteps(run) && !UNEVEN.test(run.method) && methodNamed(run.method).learnsFrom !== "model",
  );
  const milliseconds = { ...storedStepTimes() };
  const times = { version: 1, cpu: provenance().hardware.cpu, milliseconds } as const;
  for (const [workload, run] of new Map(even.map((each) => [workloadOf(each), each]))) {
    if (workload in milliseconds) continue;
    const alike = hosts.filter(
      ({ method, parents }) => method === run.method && Object.keys(parents).join() === Object.keys(run.parents).join(),
    );
    const host =
      alike.find(({ settings }) => settings.online === run.settings.online) ??
      hosts.find(({ method }) => method === run.method);
    try {
      if (!host) throw new Error("no smoke run has its method");
      const each = meanStep((await timeSteps(run, host, STEPS)).phases);
      if (!(each > 0)) throw new Error("it made too few updates");
      note(`${workload}: ${(milliseconds[workload] = Number(each.toPrecision(3)))} ms`);
    } catch (error) {
      note(`${workload}: not timed, since ${messageOf(error)}`);
    }
    releaseCompiled();
    writeAtomically(STEP_TIMES_FILE, `${JSON.stringify(times, null, 2)}\n`);
  }
  return times;
}

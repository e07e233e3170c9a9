// Times the updates of each workload of `paper` scale. One that needs a download runs its networks and batches on the
// task and the data of a `smoke` run instead: inputs are a small part of a wide network.
import type { FinishedRun, Settings } from "../../lib/algorithms/method";
import { allPapers, designOf, runsOf } from "../../lib/papers/results";
import { canonicalJson, mapValues } from "../../lib/runs/json";
import { methodNamed } from "../../lib/runs/plugins";
import { asSaved, openAgent } from "../../lib/runs/policy";
import { provenance } from "../../lib/runs/provenance";
import { type Run, withAncestors } from "../../lib/runs/spec";
import {
  ANY_UPDATE,
  sizesAmong,
  STEP_TIMES_FILE,
  type StepTimes,
  storedStepTimes,
  updatesOf,
  workloadOf,
} from "../../lib/runs/step-times";
import { writeAtomically } from "../../lib/support/atomic";
import { messageOf } from "../../lib/support/errors";
import { median, sum } from "../../lib/support/numbers";
import { releaseCompiled } from "../../lib/tensor/jit";
import { Random } from "../../lib/tensor/random";

const [UPDATES, ENOUGH_MS, KEPT_PARENTS] = [12, 2000, 4];
/** Their work is not a number of updates. */
const UNTIMED = /^(collect|.*-table|.*-cost)$/;
/** A whole plan would take hours, so its time is extrapolated from these. */
const FEW_CANDIDATES = [1, 3];

/** The milliseconds of each update with the steps that led to it, by the diagnostics that it reported. */
type Phases = Map<string, number[]>;

/** Settings under which a run soon makes `updates` of each kind. */
function shortened({ method: id, settings }: Run, updates: number): Settings {
  const method = methodNamed(id);
  const early = { ...settings, ...method.rehearsal?.(settings), ...sizesAmong(settings) };
  const changes = {
    learningStarts: method.rehearsal ? Number(early.learningStarts) : 50,
    ...{ updateEvery: Math.min(Number(settings.updateEvery), 4), rounds: 1, evaluateEvery: null, stepLimit: updates },
    ...(method.updates && { mostEpochs: 3, behaviourShare: 0.5 }),
  };
  const own: Settings = { ...early, ...Object.fromEntries(Object.entries(changes).filter(([name]) => name in early)) };
  if (method.learnsFrom === "model") return { ...own, steps: 1, replanEvery: 1 };
  const cycle = Number(own.rolloutSteps ?? own.updateEvery ?? 1);
  return { ...own, steps: Number(own.learningStarts ?? 0) + updates * cycle };
}

const recent = new Map<string, FinishedRun>();

/** Planners share their parents, and one update of a parent takes seconds. */
async function briefly(parent: Run): Promise<FinishedRun> {
  const key = canonicalJson(parent);
  const ended = recent.get(key) ?? (await timeUpdates(parent, 1)).ended;
  recent.set(key, ended);
  if (recent.size > KEPT_PARENTS) recent.delete([...recent.keys()][0]);
  return ended;
}

async function timeUpdates(run: Run, updates: number): Promise<{ phases: Phases; ended: FinishedRun }> {
  const [method, settings] = [methodNamed(run.method), shortened(run, updates)];
  const parents: Record<string, FinishedRun> = {};
  for (const [name, parent] of Object.entries(run.parents)) parents[name] = await briefly(parent);
  const reported: string[] = [];
  const training = await method.start({
    ...{ settings, task: run.task, dataset: run.dataset, random: Random.fromSeed(0) },
    parents: mapValues(parents, (parent) => openAgent(parent)),
    recorder: { update: (diagnostics) => void reported.push(Object.keys(diagnostics).join()), curve: () => undefined },
  });
  try {
    const phases: Phases = new Map();
    for (let since = performance.now(); training.progress < 1;) {
      await training.advance();
      if (reported.length === 0) continue;
      const [[phase], count] = [reported, reported.length];
      const times = [...(phases.get(phase) ?? []), (performance.now() - since) / count];
      phases.set(phase, times);
      if ((!method.updates || method.learnsFrom === "model") && sum(times.slice(1)) > ENOUGH_MS) break;
      [reported.length, since] = [0, performance.now()];
    }
    const saved = asSaved({ method: method.id, settings, env: training.env, weights: training.weights(), parents });
    return { phases, ended: { ...saved, finalState: await training.save() } };
  } finally {
    await training.close();
    releaseCompiled();
  }
}

/** A phase's first update compiles it, so its others stand for it. */
function meanUpdate(phases: readonly number[][]): number {
  const timed = phases.filter((times) => times.length > 1);
  if (timed.length === 0) throw new Error("it made too few updates");
  return sum(timed.map((times) => times.length * median(times.slice(1)))) / sum(timed.map((times) => times.length));
}

async function timeKinds(run: Run, kinds: readonly string[]): Promise<Record<string, number>> {
  if (methodNamed(run.method).learnsFrom === "model") {
    const times: number[] = [];
    for (const candidates of FEW_CANDIDATES) {
      const { phases } = await timeUpdates({ ...run, settings: { ...run.settings, candidates } }, UPDATES);
      times.push(meanUpdate([...phases.values()]));
    }
    const slope = Math.max(0, times[1] - times[0]) / (FEW_CANDIDATES[1] - FEW_CANDIDATES[0]);
    return { [ANY_UPDATE]: times[0] + slope * (Number(run.settings.candidates) - FEW_CANDIDATES[0]) };
  }
  const phases = [...(await timeUpdates(run, UPDATES)).phases];
  const kindOf = (phase: string): string => kinds.findLast((kind) => phase.split(",").includes(kind)) ?? ANY_UPDATE;
  const timeOf = (kind: string): number =>
    meanUpdate(phases.filter(([phase]) => kindOf(phase) === kind).map(([, times]) => times));
  return Object.fromEntries(kinds.map((kind) => [kind, timeOf(kind)]));
}

/** `host` with the sizes of `run`, and likewise its parents. */
function resized(host: Run, run: Run): Run {
  const parents = mapValues(host.parents, (parent, name) =>
    run.parents[name]?.method === parent.method ? resized(parent, run.parents[name]) : parent,
  );
  return { ...host, parents, settings: { ...host.settings, ...sizesAmong(run.settings) } };
}

const moved = (run: Run, host: Run): Run => ({
  ...{ ...run, task: host.task, dataset: run.dataset && host.dataset },
  parents: mapValues(run.parents, (parent) => moved(parent, host)),
});

/** The ways to run a workload here, the most faithful first. */
function trialsOf(run: Run, hosts: readonly Run[]): Run[] {
  const likeness = ({ parents, settings }: Run): number =>
    2 * Number(Object.keys(parents).join() === Object.keys(run.parents).join()) +
    Number(settings.online === run.settings.online);
  const same = hosts.filter(({ method }) => method === run.method).sort((a, b) => likeness(b) - likeness(a));
  const needsData = withAncestors([run]).some(({ dataset }) => dataset !== undefined);
  const withData = hosts.filter(({ dataset }) => dataset !== undefined);
  return [
    ...(needsData ? [] : [run]),
    ...same.slice(0, 1).map((host) => resized(host, run)),
    ...(needsData ? withData.slice(0, 1).map((host) => moved(run, host)) : []),
  ];
}

/** Times only what the file lacks, so delete it to time everything again. */
export async function measureStepTimes(note: (line: string) => void): Promise<StepTimes> {
  const milliseconds = { ...storedStepTimes() };
  const times = { version: 1, cpu: provenance().hardware.cpu, milliseconds } as const;
  for (const paper of allPapers()) {
    const tried = new Set<string>();
    const runsAt = async (scale: "smoke" | "paper"): Promise<Run[]> =>
      withAncestors(runsOf([await designOf(paper, scale, { seeds: [1] })]));
    const hosts = await runsAt("smoke");
    for (const run of await runsAt("paper")) {
      const [workload, updates] = [workloadOf(run), Object.entries(updatesOf(run) ?? {})];
      const kinds = updates.filter(([, count]) => count > 0).map(([kind]) => kind);
      const missing = kinds.some((kind) => !milliseconds[workload]?.[kind]);
      if (!missing || UNTIMED.test(run.method) || tried.has(`${workload} ${kinds.join()}`)) continue;
      tried.add(`${workload} ${kinds.join()}`);
      for (const trial of trialsOf(run, hosts)) {
        try {
          const each = mapValues(await timeKinds(trial, kinds), (time) => Number(time.toPrecision(3)));
          milliseconds[workload] = { ...each, ...milliseconds[workload] };
          note(`${workload}: ${kinds.map((kind) => `${kind} ${each[kind]} ms`).join(", ")}`);
          break;
        } catch (error) {
          note(`${workload}: not timed on ${trial.task}, since ${messageOf(error)}`);
        }
      }
      writeAtomically(STEP_TIMES_FILE, `${JSON.stringify(times, null, 2)}\n`);
    }
  }
  return times;
}

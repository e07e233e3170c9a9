import { InputError } from "../support/errors";
import type { Device } from "../tensor/device";
import type { TrainJob } from "./executor";
import { DamagedFile } from "./formats";
import { canonicalJson } from "./json";
import type { RunResult } from "./result";
import { type Run, withAncestors } from "./spec";
import { timedSeconds } from "./step-times";
import { type Store, findFinalState, lookUp } from "./store";

export interface PlanOptions {
  readonly fresh?: boolean;
  readonly device?: Device;
  /** Rough core-seconds by run key, for runs of which no seed is stored. */
  readonly estimates?: ReadonlyMap<string, number>;
  /** Runs that are not wanted now, but whose parents' final states are worth keeping. */
  readonly later?: readonly Run[];
}

export interface Plan {
  /** The wanted runs and their ancestors. */
  readonly runs: readonly Run[];
  /** How many of them have a usable result. */
  readonly stored: number;
  readonly stale: readonly { readonly run: Run; readonly reason: string }[];
  readonly jobs: readonly TrainJob[];
  readonly coreSeconds: number;
}

const UNKNOWN_COST_SECONDS = 60;

/** Works out what must be trained for `wanted` to be in the store. */
export function planRuns(store: Store, wanted: readonly Run[], options: PlanOptions = {}): Plan {
  const { fresh = false, device = "cpu", estimates, later = [] } = options;
  const runs = withAncestors(wanted);
  const results = new Map<string, RunResult>();
  const stale: Plan["stale"][number][] = [];
  for (const run of runs) {
    try {
      const found = lookUp(store, run);
      if (found.result) results.set(run.key, found.result);
      if (found.stale) stale.push({ run, reason: found.stale });
    } catch (error) {
      if (!(fresh && error instanceof DamagedFile)) throw error;
    }
  }

  const toTrain = new Set(runs.filter((run) => fresh || !results.has(run.key)).map((run) => run.key));
  for (const run of runs.toReversed()) {
    for (const { key } of toTrain.has(run.key) ? Object.values(run.parents) : []) {
      const result = results.get(key);
      if (result && !findFinalState(store, result)) toTrain.add(key);
    }
  }

  const parentKeys = (run: Run): string[] => Object.values(run.parents).map((parent) => parent.key);
  const allParents = new Set(withAncestors([...runs, ...later]).flatMap(parentKeys));
  const measured = measuredCosts(runs, results);
  const jobs = runs
    .filter((run) => toTrain.has(run.key))
    .map((run): TrainJob => ({
      kind: "train",
      run,
      store,
      device,
      fresh,
      keepFinalState: allParents.has(run.key),
      after: parentKeys(run).filter((key) => toTrain.has(key)),
      coreSeconds: measured.get(family(run)) ?? timedSeconds(run) ?? estimates?.get(run.key) ?? UNKNOWN_COST_SECONDS,
    }));
  return { runs, stored: results.size, stale, jobs, coreSeconds: jobs.reduce((sum, job) => sum + job.coreSeconds, 0) };
}

/** Runs that differ only in their seeds cost about the same. */
function family({ method, task, dataset, settings }: Run): string {
  return canonicalJson([method, task, dataset, settings]);
}

function measuredCosts(runs: readonly Run[], results: ReadonlyMap<string, RunResult>): Map<string, number> {
  const totals = new Map<string, { seconds: number; count: number }>();
  for (const run of runs) {
    const result = results.get(run.key);
    if (result?.status !== "finished") continue;
    const { seconds, count } = totals.get(family(run)) ?? { seconds: 0, count: 0 };
    totals.set(family(run), { seconds: seconds + result.cpuSeconds, count: count + 1 });
  }
  return new Map([...totals].map(([name, { seconds, count }]) => [name, seconds / count]));
}

/** Refuses a plan with a missing dataset before any time is spent on its other runs. */
export function requireTrainable(plan: Plan): void {
  const problem = plan.jobs.find((job) => job.run.unavailable)?.run.unavailable;
  if (problem) throw new InputError(problem);
}

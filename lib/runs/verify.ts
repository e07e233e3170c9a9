import { randomInt } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../support/errors";
import { Random } from "../tensor/random";
import type { Executor, Progress, ReplayJob } from "./executor";
import { firstDifference } from "./fingerprint";
import { mapValues, sameJson } from "./json";
import { planRuns } from "./plan";
import { methodNamed } from "./plugins";
import { type RunResult, readResult } from "./result";
import { stillKnownSettings } from "./settings";
import { type DatasetIdentities, type Run, type RunSpec, describeRun, resolveRun, withAncestors } from "./spec";
import { type Store, lookUp, resultFiles, storeIn } from "./store";

export interface Finding {
  readonly method: string;
  readonly run: string;
  readonly file: string;
  readonly reason: string;
}

export interface Verification {
  /** The stored runs that were judged, stale ones included. */
  checked: number;
  retrained: number;
  readonly stale: Finding[];
  /** Stored runs that could not be judged here. */
  readonly unchecked: Finding[];
}

export interface VerifyOptions {
  readonly executor: Executor;
  /** Also check the store's results that are not among the given runs. */
  readonly includeOthers?: boolean;
  /** How many runs, drawn at random, to train again in full. */
  readonly full?: number;
  readonly onProgress?: (progress: Progress) => void;
}

interface Stored {
  readonly run: Run;
  readonly result: RunResult;
  readonly file: string;
}

/** Does today's code still give the stored results of `runs`? Writes nothing to the store's results. */
export async function verifyStore(store: Store, runs: readonly Run[], options: VerifyOptions): Promise<Verification> {
  const report: Verification = { checked: 0, retrained: 0, stale: [], unchecked: [] };
  const stored: Stored[] = [];
  const seen = new Set<string>();
  for (const run of withAncestors(runs)) {
    const { result, stale, file } = lookUp(store, run);
    if (!file) continue;
    seen.add(file);
    if (result) stored.push({ run, result, file });
    if (stale) report.stale.push(finding(run, file, stale));
  }
  const others = options.includeOthers ? resultFiles(store).filter((file) => !seen.has(file)) : [];
  stored.push(...(await resolveOthers(others, report)));
  report.checked = report.stale.length;

  const toReplay = new Map(stored.filter(({ result }) => result.fingerprint).map(({ run }) => [run.key, run]));
  const jobs = [...toReplay.values()].map((run): ReplayJob => ({
    kind: "replay",
    run,
    device: "cpu",
    after: [],
    coreSeconds: 1,
  }));
  const outputs = await options.executor.execute(jobs, options.onProgress);
  const sound = stored.filter(({ run, result, file }) => {
    if (!result.fingerprint) {
      report.unchecked.push(finding(run, file, "it cannot be replayed without its parents' full training"));
      return true;
    }
    report.checked++;
    const { fingerprint, replayError } = outputs.get(run.key) ?? {};
    const reason = fingerprint ? firstDifference(result.fingerprint, fingerprint) : `its replay failed: ${replayError}`;
    if (reason) report.stale.push(finding(run, file, reason));
    return !reason;
  });

  const order = Random.fromSeed(randomInt(2 ** 32)).permutation(sound.length);
  const drawn = Array.from(order.subarray(0, options.full ?? 0), (index) => sound[index]);
  if (drawn.length > 0) await retrain(store, drawn, options, report);
  return report;
}

/** Results that no paper asks for carry their own specs. */
async function resolveOthers(files: readonly string[], report: Verification): Promise<Stored[]> {
  const stored: Stored[] = [];
  const identities: DatasetIdentities = new Map();
  for (const file of files) {
    const result = readResult(file);
    try {
      const run = await resolveRun(withKnownSettings(result.spec), identities);
      if (run.unavailable) report.unchecked.push(finding(run, file, run.unavailable));
      else if (run.key === result.key) stored.push({ run, result, file });
      else report.stale.push(finding(run, file, "the method's defaults or the dataset have changed since"));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      report.stale.push(finding(result.spec, file, error.message));
    }
  }
  return stored;
}

function withKnownSettings(spec: RunSpec): RunSpec {
  const settings = stillKnownSettings(methodNamed(spec.method), spec.settings);
  return { ...spec, settings, parents: mapValues(spec.parents ?? {}, withKnownSettings) };
}

async function retrain(store: Store, drawn: Stored[], options: VerifyOptions, report: Verification): Promise<void> {
  mkdirSync(store.cache, { recursive: true });
  const folder = mkdtempSync(join(store.cache, "verify-"));
  try {
    const scratch = storeIn(folder);
    const estimates = new Map(drawn.map(({ run, result }) => [run.key, result.cpuSeconds]));
    const runs = drawn.map(({ run }) => run);
    await options.executor.execute(planRuns(scratch, runs, { estimates }).jobs, (progress) =>
      options.onProgress?.({ ...progress, label: "Training again" }),
    );
    for (const { run, result, file } of drawn) {
      const again = lookUp(scratch, run).result;
      if (!again) throw new Error(`${describeRun(run)} was trained again but left no result.`);
      report.retrained++;
      const scores = ({ metrics }: RunResult): Record<string, number[]> => mapValues(metrics, (value) => [value]);
      const difference = firstDifference(scores(result), scores(again));
      if (sameJson(numerics(result), numerics(again))) {
        const reason = difference ?? (again.weightsSha256 === result.weightsSha256 ? undefined : "the weights differ");
        if (reason) report.stale.push(finding(run, file, `trained again in full, ${reason}`));
      } else if (difference) {
        const reason = `trained again on other hardware or versions, where rounding grows over a run, ${difference}`;
        report.unchecked.push(finding(run, file, reason));
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What must be the same for two runs to agree bit for bit. */
function numerics({ hardware, versions, device }: RunResult): unknown {
  return [hardware, device, { ...versions, library: undefined }];
}

function finding(spec: RunSpec, file: string, reason: string): Finding {
  return { method: spec.method, run: describeRun(spec), file, reason };
}

import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { borrowsFromPackage, packageRoot, workspaceRoot } from "../support/paths";
import { type RunResult, readResult } from "./result";
import { type Run, settingsConflict } from "./spec";

/** Where runs are kept. It is plain data, so that it can travel to a worker. */
export interface Store {
  readonly results: string;
  /** Checkpoints, parents' final states and locks. */
  readonly cache: string;
  /** Read when a run is not here, and never written. */
  readonly fallback?: Store;
}

export function committedStore(): Store {
  return storeIn(join(workspaceRoot(), "data"), borrowsFromPackage() ? storeIn(join(packageRoot, "data")) : undefined);
}

export function storeIn(folder: string, fallback?: Store): Store {
  return { results: resolve(folder, "results"), cache: resolve(folder, "cache"), fallback };
}

const fileSafe = (name: string): string => name.replace(/[^\w-]+/g, "_").slice(0, 80);

export function resultFile(store: Store, run: Run): string {
  return join(store.results, fileSafe(run.method), `${fileSafe(run.task)}-seed${run.seed}-${run.key}.json`);
}

export function checkpointFile(store: Store, run: Run): string {
  return join(store.cache, "checkpoints", `${run.key}.bin`);
}

export function lockFile(store: Store, run: Run): string {
  return join(store.cache, "locks", `${run.key}.lock`);
}

/** Named after the result that it stands for, so that a result replaced through git never meets the old weights. */
export function finalStateFile(store: Store, result: RunResult): string {
  return join(store.cache, "parents", `${result.key}-${result.weightsSha256.slice(0, 16)}.bin`);
}

export function findFinalState(store: Store, result: RunResult): string | undefined {
  const file = finalStateFile(store, result);
  if (existsSync(file)) return file;
  return store.fallback && findFinalState(store.fallback, result);
}

export interface Lookup {
  readonly result?: RunResult;
  /** Why the file that is there cannot stand for the run. */
  readonly stale?: string;
  readonly file?: string;
}

export function lookUp(store: Store, run: Run): Lookup {
  const file = resultFile(store, run);
  if (!existsSync(file)) return store.fallback ? lookUp(store.fallback, run) : {};
  const result = readResult(file);
  const stale = result.key === run.key ? settingsConflict(result.spec, run) : "the file holds another run";
  return stale ? { stale, file } : { result, file };
}

/** Every result file of the store itself. */
export function resultFiles(store: Store): string[] {
  if (!existsSync(store.results)) return [];
  const folders = readdirSync(store.results, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders
    .flatMap(({ name: method }) =>
      readdirSync(join(store.results, method))
        .filter((name) => name.endsWith(".json") && !name.startsWith("."))
        .map((name) => join(store.results, method, name)),
    )
    .sort();
}

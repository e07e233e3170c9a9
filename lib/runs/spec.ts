import { createHash } from "node:crypto";
import { basename, isAbsolute } from "node:path";
import type { Method, Settings } from "../algorithms/method";
import { datasetIdentity } from "../datasets/registry";
import { InputError } from "../support/errors";
import { canonicalJson, mapValues, sameJson } from "./json";
import { methodNamed } from "./plugins";
import { changedSettings, resolveSettings } from "./settings";

/** Everything that decides a run. */
export type RunSpec = {
  readonly method: string;
  readonly task: string;
  /** A dataset's name or file, for offline methods. */
  readonly dataset?: string;
  /** A setting that is left out takes the method's default. */
  readonly settings: Settings;
  readonly seed: number;
  /** The runs that this one starts from, by the names under which the method looks for them. */
  readonly parents?: Readonly<Record<string, RunSpec>>;
};

/** A checked spec, with every setting filled in. */
export type Run = RunSpec & {
  readonly key: string;
  readonly parents: Readonly<Record<string, Run>>;
  /** Why it cannot be trained or looked up here: its dataset, or a parent's, is missing. */
  readonly unavailable?: string;
};

/** Dataset identities that are known already. Share one over many specs: an identity may hash a large file. */
export type DatasetIdentities = Map<string, Promise<string>>;

export async function resolveRun(
  spec: RunSpec,
  identities: DatasetIdentities = new Map(),
  method: Method = methodNamed(spec.method),
): Promise<Run> {
  const { task, dataset, seed } = spec;
  if (!Number.isSafeInteger(seed)) throw new InputError(`A seed must be a whole number, not ${seed}.`);
  const settings = resolveSettings(method, spec.settings);

  const parents: Record<string, Run> = {};
  for (const [name, parent] of Object.entries(spec.parents ?? {})) parents[name] = await resolveRun(parent, identities);
  let unavailable = Object.values(parents).find((parent) => parent.unavailable)?.unavailable;

  let identity: string | undefined;
  if (dataset !== undefined) {
    if (!identities.has(dataset)) identities.set(dataset, datasetIdentity(dataset));
    try {
      identity = await identities.get(dataset);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      [identity, unavailable] = [`unavailable:${dataset}`, error.message];
    }
  }

  // Defaults stay out of the key, so that a method can gain a setting without orphaning its stored runs.
  const changed = changedSettings(method, settings);
  const parentKeys = mapValues(parents, (parent) => parent.key);
  const hashed = { method: method.id, task, dataset: identity, settings: changed, seed, parents: parentKeys };
  const key = createHash("sha256").update(canonicalJson(hashed)).digest("hex").slice(0, 16);
  return { key, method: method.id, task, dataset, settings, seed, parents, unavailable };
}

/** The spec as files record it: every setting, and no path of this machine. */
export function storedSpec({ method, task, dataset, settings, seed, parents }: Run): RunSpec {
  const isLocalPath = dataset !== undefined && (isAbsolute(dataset) || dataset.startsWith(".."));
  return {
    method,
    task,
    ...(dataset !== undefined && { dataset: isLocalPath ? basename(dataset) : dataset }),
    settings,
    seed,
    ...(Object.keys(parents).length > 0 && { parents: mapValues(parents, storedSpec) }),
  };
}

/** The first setting, of the run or an ancestor, that a file recorded otherwise. One that only one side has is no conflict. */
export function settingsConflict(stored: RunSpec, today: RunSpec): string | undefined {
  for (const [name, value] of Object.entries(today.settings)) {
    if (Object.hasOwn(stored.settings, name) && !sameJson(stored.settings[name], value)) {
      return `${name} was ${canonicalJson(stored.settings[name])} and is now ${canonicalJson(value)}`;
    }
  }
  for (const [name, parent] of Object.entries(today.parents ?? {})) {
    const conflict = stored.parents?.[name] && settingsConflict(stored.parents[name], parent);
    if (conflict) return `in its parent "${name}", ${conflict}`;
  }
  return undefined;
}

/** `runs` and all their ancestors, once each, parents first. */
export function withAncestors(runs: readonly Run[]): Run[] {
  const found = new Map<string, Run>();
  const visit = (run: Run): void => {
    if (found.has(run.key)) return;
    Object.values(run.parents).forEach(visit);
    found.set(run.key, run);
  };
  runs.forEach(visit);
  return [...found.values()];
}

export function describeRun({ method, task, seed }: RunSpec): string {
  return `${method} on ${task}, seed ${seed}`;
}

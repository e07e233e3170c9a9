// What one update costs at the published sizes. `replicate bench --steps` measures it into data/step-times.json.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Settings } from "../algorithms/method";
import { sum } from "../support/numbers";
import { packageRoot } from "../support/paths";
import { canonicalJson } from "./json";
import { methodNamed } from "./plugins";
import { changedSettings, resolveSettings } from "./settings";
import type { RunSpec } from "./spec";

export const STEP_TIMES_FILE = join(packageRoot, "data", "step-times.json");

/** Milliseconds by `workloadOf`, and then by the kind of update. */
export type Milliseconds = Readonly<Record<string, Readonly<Record<string, number>>>>;

export interface StepTimes {
  readonly version: 1;
  readonly cpu: string;
  readonly milliseconds: Milliseconds;
}

/** The one kind of a method whose updates are all alike. */
export const ANY_UPDATE = "update";

/** The settings that decide how much an update computes, and not only where it leads. */
const SIZES = [
  /hidden|(^|field|encoder)Width|batch|heads$|(flow|diffusion|sampling|bootstrap|training|train|jump)Steps/i,
  /^(critics|members|components|particles|candidates|architecture|model|plans|planner|valuation|chains|futures)$/,
];

export const sizesAmong = (settings: Settings): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([name]) => SIZES.some((pattern) => pattern.test(name))));

/** Runs with the same method and sizes cost the same for each update, on any task with the same kind of observation. */
export function workloadOf({ method: id, settings, task, parents }: RunSpec): string {
  const method = methodNamed(id);
  const sizes = canonicalJson(sizesAmong(changedSettings(method, resolveSettings(method, settings))));
  const model = method.learnsFrom === "model" && parents?.model ? ` with ${workloadOf(parents.model)}` : "";
  return `${id} ${sizes}${task.startsWith("atari:") ? " on images" : ""}${model}`;
}

/** How many updates of each kind a run makes. Undefined if episodes or a return may end it first. */
export function updatesOf(spec: RunSpec): Readonly<Record<string, number>> | undefined {
  const method = methodNamed(spec.method);
  const settings = resolveSettings(method, spec.settings);
  const { steps, learningStarts = 0, rounds = 1, updateEvery = 1, episodes, stopAtReturn } = settings;
  if (typeof steps !== "number" || episodes || stopAtReturn) return undefined;
  const learning = Math.max(0, steps - (method.learnsFrom === "interaction" ? Number(learningStarts) : 0));
  return method.updates?.(settings) ?? { [ANY_UPDATE]: (learning * Number(rounds)) / Number(updateEvery) };
}

let stored: Milliseconds | undefined;

export const storedStepTimes = (): Milliseconds =>
  (stored ??= existsSync(STEP_TIMES_FILE)
    ? (JSON.parse(readFileSync(STEP_TIMES_FILE, "utf8")) as StepTimes).milliseconds
    : {});

/** Undefined unless every kind of its updates has been timed. */
export function timedSeconds(spec: RunSpec, times: Milliseconds = storedStepTimes()): number | undefined {
  const [each, updates] = [times[workloadOf(spec)] ?? {}, Object.entries(updatesOf(spec) ?? {})];
  const seconds = sum(updates.map(([kind, count]) => (count > 0 ? count * each[kind] : 0))) / 1000;
  return seconds > 0 ? seconds : undefined;
}

export const isTimed = (spec: RunSpec): boolean => timedSeconds(spec) !== undefined;

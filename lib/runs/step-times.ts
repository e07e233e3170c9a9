// What one update costs at the published sizes. `replicate bench --steps` measures it into data/step-times.json.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Settings } from "../algorithms/method";
import { packageRoot } from "../support/paths";
import { canonicalJson } from "./json";
import { methodNamed } from "./plugins";
import { changedSettings } from "./settings";
import type { Run } from "./spec";

export const STEP_TIMES_FILE = join(packageRoot, "data", "step-times.json");

export interface StepTimes {
  readonly version: 1;
  readonly cpu: string;
  /** By `workloadOf`. */
  readonly milliseconds: Readonly<Record<string, number>>;
}

/** The settings that decide how much an update computes, and not only where it leads. */
const SIZES =
  /hidden|width|batch|^(critics|members|heads|components|particles|candidates|architecture)$|(flow|diffusion|sampling|bootstrap|training|train)Steps/i;

const sizesAmong = (settings: Settings): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([name]) => SIZES.test(name)));

export const sizesOf = ({ settings }: Run): Settings => sizesAmong(settings);

/** Runs with the same method and sizes cost the same for each update, whatever their task. */
export const workloadOf = ({ method, settings }: Run): string =>
  `${method} ${canonicalJson(sizesAmong(changedSettings(methodNamed(method), settings)))}`;

/** Not if episodes may end it first, or if it sees images, which the timings do not. */
export const lastsItsSteps = ({ settings, task }: Run): boolean =>
  typeof settings.steps === "number" && !settings.episodes && !settings.stopAtReturn && !task.startsWith("atari:");

let times: StepTimes["milliseconds"] | undefined;

export const storedStepTimes = (): StepTimes["milliseconds"] =>
  (times ??= existsSync(STEP_TIMES_FILE)
    ? (JSON.parse(readFileSync(STEP_TIMES_FILE, "utf8")) as StepTimes).milliseconds
    : {});

export function timedSeconds(run: Run): number | undefined {
  const each = lastsItsSteps(run) ? storedStepTimes()[workloadOf(run)] : undefined;
  const { steps, rounds = 1, updateEvery = 1 } = run.settings;
  return each && (each * Number(steps) * Number(rounds)) / Number(updateEvery) / 1000;
}

export const isTimed = (run: Run): boolean => timedSeconds(run) !== undefined;

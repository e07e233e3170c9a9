import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Method, Policy, Settings, Weights } from "../algorithms/method";
import type { EnvSpec } from "../envs/env";
import { InputError } from "../support/errors";
import { Random } from "../tensor/random";
import type { Format } from "./formats";
import { methodNamed } from "./plugins";
import { resolveSettings, stillKnownSettings } from "./settings";
import { readSnapshotFile, writeSnapshotFile } from "./snapshot-file";

export const POLICY_FILE = "policy.bin";

export type SavedPolicy = {
  readonly method: string;
  readonly settings: Settings;
  /** The task that it was trained on. */
  readonly env: EnvSpec;
  readonly weights: Weights;
};

export interface TrainedPolicy extends Policy, SavedPolicy {}

const POLICY: Format = { name: "policy", version: 1, remedy: "Delete it and repeat the train command that made it." };

export function writePolicy(file: string, { method, settings, env, weights }: SavedPolicy): void {
  writeSnapshotFile(file, POLICY, { method, settings, env, weights });
}

export function readPolicy(file: string): SavedPolicy {
  return readSnapshotFile(file, POLICY) as SavedPolicy;
}

/**
 * Opens what `replicate train --out` saved.
 * @param seed for a policy that samples its actions
 */
export function loadPolicy(folderOrFile: string, seed: number = 0): TrainedPolicy {
  const isFolder = existsSync(folderOrFile) && statSync(folderOrFile).isDirectory();
  const file = isFolder ? join(folderOrFile, POLICY_FILE) : folderOrFile;
  if (!existsSync(file)) throw new InputError(`There is no policy at ${file}. "replicate train" saves one as it ends.`);
  const saved = readPolicy(file);
  return makePolicy(methodNamed(saved.method), saved, seed);
}

export function makePolicy(method: Method, saved: SavedPolicy, seed: number): TrainedPolicy {
  const { env, weights } = saved;
  const settings = resolveSettings(method, stillKnownSettings(method, saved.settings));
  const policy = method.policy(settings, env, weights, Random.fromSeed(seed).split("policy"));
  return {
    method: method.id,
    settings,
    env,
    weights,
    reset: () => policy.reset(),
    act: (...inputs) => policy.act(...inputs),
  };
}

export function weightsSha256(weights: Weights): string {
  const hash = createHash("sha256");
  for (const name of Object.keys(weights).sort()) {
    const { data, shape } = weights[name];
    hash.update(JSON.stringify([name, shape])).update(data);
  }
  return hash.digest("hex");
}

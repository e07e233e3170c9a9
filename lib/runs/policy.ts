import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { FinishedRun, Method, Parent, Policy, SavedAgent, Weights } from "../algorithms/method";
import type { Observation } from "../envs/env";
import { InputError } from "../support/errors";
import { Random } from "../tensor/random";
import type { Format } from "./formats";
import { mapValues } from "./json";
import { methodNamed } from "./plugins";
import { resolveSettings, stillKnownSettings } from "./settings";
import { readSnapshotFile, writeSnapshotFile } from "./snapshot-file";

export const POLICY_FILE = "policy.bin";

export type SavedPolicy = SavedAgent;

/** A `Policy` that also takes plain lists of numbers. */
export interface TrainedPolicy extends SavedPolicy {
  reset(goal?: ArrayLike<number>): void;
  act(observation: ArrayLike<number>, elapsed?: number): ReturnType<Policy["act"]>;
}

const POLICY: Format = { name: "policy", version: 1, remedy: "Delete it and repeat the train command that made it." };

export function writePolicy(file: string, saved: SavedPolicy): void {
  writeSnapshotFile(file, POLICY, asSaved(saved));
}

/** Only what a policy file holds. */
export function asSaved({ method, settings, env, weights, parents }: SavedPolicy): SavedPolicy {
  return { method, settings, env, weights, ...(parents && { parents: mapValues(parents, asSaved) }) };
}

export function readPolicy(file: string): SavedPolicy {
  return readSnapshotFile(file, POLICY) as SavedPolicy;
}

/**
 * Opens what `replicate train --out` saved.
 * @param seed for a policy that samples its actions
 */
export function loadPolicy(folderOrFile: string, seed: number = 0): TrainedPolicy {
  const saved = findPolicy(folderOrFile);
  return makePolicy(methodNamed(saved.method), saved, seed);
}

export function findPolicy(folderOrFile: string): SavedPolicy {
  const isFolder = existsSync(folderOrFile) && statSync(folderOrFile).isDirectory();
  const file = isFolder ? join(folderOrFile, POLICY_FILE) : folderOrFile;
  if (!existsSync(file)) throw new InputError(`There is no policy at ${file}. "replicate train" saves one as it ends.`);
  return readPolicy(file);
}

/** A saved agent under today's settings of its method, ready to act. */
export function openAgent(saved: SavedAgent | FinishedRun, method: Method = methodNamed(saved.method)): Parent {
  const { env, weights } = saved;
  const settings = resolveSettings(method, stillKnownSettings(method, saved.settings));
  const parents = mapValues(saved.parents ?? {}, (parent) => openAgent(parent));
  const policy = (random: Random): Policy => method.policy(settings, env, weights, random, parents);
  return { finalState: null, ...saved, settings, parents, policy };
}

export function makePolicy(method: Method, saved: SavedPolicy, seed: number): TrainedPolicy {
  const agent = openAgent(saved, method);
  const policy = agent.policy(Random.fromSeed(seed).split("policy"));
  const typed = (values: ArrayLike<number>): Observation =>
    values instanceof Uint8Array || values instanceof Float32Array ? values : Float32Array.from(values);
  return {
    ...asSaved({ ...saved, method: method.id, settings: agent.settings }),
    reset: (goal) => policy.reset(goal && typed(goal)),
    act: (observation, elapsed) => policy.act(typed(observation), elapsed),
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

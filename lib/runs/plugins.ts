import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, resolve } from "node:path";
import type { Method } from "../algorithms/method";
import { METHODS } from "../algorithms/registry";
import type { Dynamics } from "../envs/native";
import { registerTask } from "../envs/registry";
import type { Snapshot } from "../support/snapshot";
import { InputError, messageOf, unknownName } from "../support/errors";

/** What a user's module exports. The papers layer knows what `papers` holds. */
export interface Plugin {
  readonly methods?: readonly Method[];
  readonly tasks?: readonly Dynamics<Snapshot>[];
  readonly papers?: readonly unknown[];
}

const load = createRequire(__filename);
const loaded = new Map<string, Plugin>();

/** Adds a module's methods, tasks and papers, here and (through the environment) in workers and notebooks started later. */
export function usePlugin(file: string): void {
  const path = resolve(file);
  loadPlugin(path);
  process.env.REPLICATE_PLUGINS = [...new Set([...pluginFiles(), path])].join(delimiter);
}

export function plugins(): Plugin[] {
  return pluginFiles().map(loadPlugin);
}

export function allMethods(): Method[] {
  return withUniqueIds("method", [...METHODS, ...plugins().flatMap((plugin) => plugin.methods ?? [])]);
}

export function methodNamed(id: string): Method {
  return named("method", id, allMethods());
}

export function named<Item extends { readonly id: string }>(kind: string, id: string, items: readonly Item[]): Item {
  const ids = items.map((item) => item.id);
  if (!ids.includes(id)) throw unknownName(kind, id, ids);
  return items[ids.indexOf(id)];
}

export function withUniqueIds<Item extends { readonly id: string }>(kind: string, items: Item[]): Item[] {
  const seen = new Set<string>();
  for (const { id } of items) {
    if (seen.has(id)) throw new InputError(`Two ${kind}s have the id "${id}". Rename the one in your plugin.`);
    seen.add(id);
  }
  return items;
}

function pluginFiles(): string[] {
  const files = (process.env.REPLICATE_PLUGINS ?? "").split(delimiter).filter((file) => file !== "");
  return files.map((file) => resolve(file));
}

function loadPlugin(file: string): Plugin {
  const known = loaded.get(file);
  if (known) return known;
  if (!existsSync(file)) throw new InputError(`There is no plugin at ${file}. Check the path.`);
  let plugin: Plugin;
  try {
    if (/\.[cm]?ts$/.test(file)) load("tsx/cjs");
    plugin = load(file) as Plugin;
  } catch (error) {
    const reason = messageOf(error).split("\nRequire stack")[0];
    throw new InputError(`The plugin ${file} failed to load: ${reason}`);
  }
  if (![plugin.methods, plugin.papers, plugin.tasks].some(Array.isArray)) {
    throw new InputError(`The plugin ${file} must export a list named "methods", "tasks" or "papers".`);
  }
  plugin.tasks?.forEach(registerTask);
  loaded.set(file, plugin);
  return plugin;
}

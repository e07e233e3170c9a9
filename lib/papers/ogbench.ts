// OGBench's tasks by their short names, such as cube-double.
import type { Settings } from "../algorithms/method";
import { range } from "../support/numbers";

export interface Benchmark {
  readonly task: string;
  readonly dataset: string;
}

const stem = (name: string): string => `${name}-${/maze|soccer/.test(name) ? "navigate" : "play"}`;

export const withGoals = (name: string): Benchmark => ({
  task: `ogbench:${stem(name)}-v0`,
  dataset: `${stem(name)}-v0`,
});

/** Its runs need `RELABELLED`, because the file holds no rewards. */
export const singleTask = (name: string, task: number): Benchmark => ({
  ...withGoals(name),
  task: `ogbench:${stem(name)}-singletask-task${task}-v0`,
});
export const RELABELLED: Settings = { relabelRewards: true };

export const CUBES = ["cube-single", "cube-double", "cube-triple", "cube-quadruple"];

/** The entries of an observation that make up OGBench's oracle goal. The arm takes the first 19. */
export function oracleEntries(name: string): number[] {
  if (CUBES.includes(name))
    return range(CUBES.indexOf(name) + 1).flatMap((cube) => range(3).map((axis) => 19 + 9 * cube + axis));
  const [, rows, columns] = /^puzzle-(\d)x(\d)$/.exec(name) ?? [];
  if (rows) return range(Number(rows) * Number(columns)).map((button) => 20 + 4 * button);
  if (name === "scene") return [19, 20, 21, 29, 33, 36, 38];
  return name.startsWith("antsoccer") ? [15, 16] : [0, 1];
}

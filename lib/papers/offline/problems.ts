// The datasets on which the four offline papers are run at each scale.
import { NO_TASK } from "../../envs/env";
import type { Scale } from "../paper";

export interface Problem {
  /** The name of a dataset, and of the experiment that runs the methods on it. */
  readonly dataset: string;
  readonly task: string;
}

const RUNNER_MEDIUM: Problem = { dataset: "runner-medium", task: "runner" };
const RUNNER_REPLAY: Problem = { dataset: "runner-medium-replay", task: "runner" };
const RUNNER_EXPERT: Problem = { dataset: "runner-medium-expert", task: "runner" };
const MAZE: Problem = { dataset: "maze-stitch", task: "maze" };

const ROBOTS = { halfcheetah: "HalfCheetah", hopper: "Hopper", walker2d: "Walker2d" } as const;
export type Robot = keyof typeof ROBOTS;
export const QUALITIES = ["medium", "medium-replay", "medium-expert"] as const;

/** Gymnasium's v4 is the nearest to the simulators that D4RL used. */
export function locomotion(robot: Robot, quality: (typeof QUALITIES)[number]): Problem {
  return { dataset: `${robot}-${quality}-v2`, task: `gym:${ROBOTS[robot]}-v4` };
}

export const LOCOMOTION: readonly Problem[] = (Object.keys(ROBOTS) as Robot[]).flatMap((robot) =>
  QUALITIES.map((quality) => locomotion(robot, quality)),
);

/** The bridge does not have D4RL's simulators for AntMaze, Maze2d, Kitchen and Adroit. */
export const unscored = (dataset: string): Problem => ({ dataset, task: NO_TASK });

export function antmazes(version: "v0" | "v2"): Problem[] {
  const mazes = ["umaze", "umaze-diverse", "medium-play", "medium-diverse", "large-play", "large-diverse"];
  return mazes.map((maze) => unscored(`antmaze-${maze}-${version}`));
}

/** The problems that can be scored at one scale, by the part that they play in the claims. */
export interface Suite {
  readonly dense: readonly Problem[];
  /** Empty at `paper` scale, where AntMaze cannot be scored. */
  readonly sparse: readonly Problem[];
  readonly all: readonly Problem[];
  /** The one set on which a setting is swept. */
  readonly medium: Problem;
  /** Those whose behaviour has several modes. */
  readonly mixed: readonly Problem[];
  /** The one with a poor and an expert mode. */
  readonly twoModes: Problem;
}

function suite(dense: readonly Problem[], sparse: readonly Problem[], medium: Problem, twoModes: Problem): Suite {
  const mixed = dense.filter(({ dataset }) => dataset === twoModes.dataset || !/medium(-v2)?$/.test(dataset));
  return { dense, sparse, all: [...dense, ...sparse], medium, mixed, twoModes };
}

export const SUITES: Readonly<Record<Scale, Suite>> = {
  smoke: suite([RUNNER_MEDIUM], [MAZE], RUNNER_MEDIUM, RUNNER_MEDIUM),
  laptop: suite([RUNNER_MEDIUM, RUNNER_REPLAY, RUNNER_EXPERT], [MAZE], RUNNER_MEDIUM, RUNNER_EXPERT),
  paper: suite(LOCOMOTION, [], locomotion("walker2d", "medium"), locomotion("hopper", "medium-expert")),
};

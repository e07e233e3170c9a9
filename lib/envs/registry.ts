import { InputError, unknownName } from "../support/errors";
import type { Snapshot } from "../support/snapshot";
import { BANDIT_TASKS } from "./bandits";
import { BridgedVectorEnv, type SimulatorOptions, singleEnv } from "./bridge/bridged-env";
import { isBridgedId } from "./bridge/id";
import { carDynamics } from "./car";
import { cellMazeDynamics } from "./cell-maze";
import { chainEnv } from "./chain";
import { mountainCarContinuousEnv, pendulumEnv } from "./classic-control";
import { type Env, NO_TASK, type VectorEnv } from "./env";
import { fineGridDynamics } from "./fine-grid";
import { KNOWN_TASKS } from "./known";
import { lavaEnv } from "./lava";
import { mazeDynamics } from "./maze";
import { multiGoalDynamics } from "./multi-goal";
import { type Dynamics, NativeEnv } from "./native";
import { PINBALL_TASKS } from "./pinball/tasks";
import { planarCubes } from "./planar-cubes";
import { runnerDynamics } from "./runner";
import { timedAcrobot } from "./timed/acrobot";
import { hiv } from "./timed/hiv";
import { timedDynamics, type TimedTask } from "./timed/task";
import { windyGrid } from "./timed/windy-grid";
import { NativeVectorEnv } from "./vector";

const TIMED_TASKS = [windyGrid(), timedAcrobot(false), timedAcrobot(true), hiv(false), hiv(true)];

const nativeTasks = new Map<string, () => NativeEnv<Snapshot>>([
  ["lava-cliff", () => lavaEnv("lava-cliff")],
  ["lava-bridge", () => lavaEnv("lava-bridge")],
  ["lava-zigzag", () => lavaEnv("lava-zigzag")],
  ["pendulum", pendulumEnv],
  ["mountain-car-continuous", mountainCarContinuousEnv],
  ["runner", () => new NativeEnv(runnerDynamics())],
  ["runner-long", () => new NativeEnv(runnerDynamics("runner-long", 150))],
  ["maze", () => new NativeEnv(mazeDynamics())],
  ["car", () => new NativeEnv(carDynamics())],
  ["cell-maze", () => new NativeEnv(cellMazeDynamics())],
  ["fine-grid", () => new NativeEnv(fineGridDynamics)],
  ["multi-goal", () => new NativeEnv(multiGoalDynamics)],
  ...[1, 2].map((count) => [`planar-cube-${count}`, () => new NativeEnv(planarCubes(count))] as const),
  ...[...BANDIT_TASKS, ...PINBALL_TASKS].map(
    (dynamics) => [dynamics.spec.id, () => new NativeEnv<Snapshot>(dynamics)] as const,
  ),
  ...TIMED_TASKS.map((task) => [task.id, () => new NativeEnv(timedDynamics(task))] as const),
  ...[...KNOWN_TASKS].map(([id, { dynamics }]) => [id, () => new NativeEnv(dynamics)] as const),
]);

const chainExamples = [10, 30, 50, 70].map((length) => `chain-${length}`);
const bridgedExamples = ["gym:Hopper-v5", "dmc:cartpole-swingup", "ogbench:pointmaze-medium-navigate-v0", "atari:Pong"];

const ownTasks = new Map<string, Dynamics<Snapshot>>();

/** Adds a task that is written in TypeScript, or replaces one that was added before. Its id then works like any other. */
export function registerTask<State extends Snapshot>(dynamics: Dynamics<State>): void {
  const { id } = dynamics.spec;
  if (nativeTasks.has(id) || isBridgedId(id) || id === NO_TASK || /^chain-\d+$/.test(id)) {
    throw new InputError(`The task id "${id}" is taken. Choose another.`);
  }
  ownTasks.set(id, dynamics);
}

/** A semi-Markov task whose rules are known, the user's own included. */
export function timedTaskNamed(id: string): TimedTask {
  const task = TIMED_TASKS.find((known) => known.id === id) ?? ownTasks.get(id)?.timed;
  if (task) return task;
  const known = TIMED_TASKS.map((each) => each.id).join(", ");
  throw new InputError(
    `This method needs a semi-Markov task whose rules it knows: ${known}, or your own from timedDynamics.`,
  );
}

/** The native tasks, and an example from each Python suite. */
export function listEnvs(): string[] {
  return [...chainExamples, ...nativeTasks.keys(), ...ownTasks.keys(), ...bridgedExamples];
}

/** Makes the task that `id` names (see docs/tasks.md). Close it when done: a bridged one holds a Python process. */
export async function makeEnv(id: string, options: SimulatorOptions = {}): Promise<Env> {
  return isBridgedId(id) ? singleEnv(await BridgedVectorEnv.open(id, 1, options)) : makeNative(id);
}

/** Makes `count` copies of a task. Bridged copies share one process, and one round trip serves them all. */
export async function makeVectorEnv(id: string, count: number, options: SimulatorOptions = {}): Promise<VectorEnv> {
  if (!(Number.isInteger(count) && count >= 1)) {
    throw new InputError(`The number of copies must be a positive whole number, not ${count}.`);
  }
  if (isBridgedId(id)) return BridgedVectorEnv.open(id, count, options);
  return new NativeVectorEnv(Array.from({ length: count }, () => makeNative(id)));
}

function makeNative(id: string): NativeEnv<Snapshot> {
  const chain = /^chain-(0|[1-9]\d*)$/.exec(id);
  if (chain) return chainEnv(Number(chain[1]));
  const [make, own] = [nativeTasks.get(id), ownTasks.get(id)];
  if (own) return new NativeEnv(own);
  if (make) return make();
  if (id === NO_TASK) throw new InputError(`"${id}" cannot be played. It serves only to train on a dataset, unscored.`);
  if (/^[^:]+-v\d+$/.test(id)) throw new InputError(`Unknown task "${id}". For Gymnasium's, write "gym:${id}".`);
  throw unknownName("task", id, listEnvs());
}

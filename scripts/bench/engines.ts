import * as tf from "@tensorflow/tfjs";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { sac } from "../../lib/algorithms/sac";
import { packageRoot } from "../../lib/support/paths";
import { ensurePython, isolatedPythonEnv } from "../../lib/support/python";
import { setDevice } from "../../lib/tensor/device";
import { jit, releaseCompiled } from "../../lib/tensor/jit";
import { Random } from "../../lib/tensor/random";
import { timeCalls, type Timing } from "./timing";
import { WORKLOADS } from "./workloads";

export const ENGINES = ["compiled", "tfjs-wasm", "jax", "pytorch"] as const;
export type Engine = (typeof ENGINES)[number];

export interface Measurement extends Timing {
  readonly workload: string;
  readonly engine: string;
  readonly versions?: Readonly<Record<string, string>>;
}

async function askPeer<Answer>(module: string, args: readonly string[]): Promise<Answer> {
  const options = { cwd: join(packageRoot, "python"), env: isolatedPythonEnv() };
  const { stdout } = await promisify(execFile)(
    await ensurePython("peers"),
    ["-m", `peers.${module}`, ...args],
    options,
  );
  return JSON.parse(stdout) as Answer;
}

function timePeer<Answer>(engine: Engine, workload: string, seconds: number): Promise<Answer> {
  return askPeer("bench", ["--engine", engine, "--workload", workload, "--seconds", String(seconds)]);
}

function timeWorkload(workload: string, seconds: number): Timing {
  const update = WORKLOADS[workload]();
  const timing = timeCalls(update, seconds);
  if (!Number.isFinite(update())) throw new Error(`${workload} diverged, so its timing would mean nothing.`);
  releaseCompiled();
  return timing;
}

async function onWasm<T>(body: () => T): Promise<T> {
  await import("@tensorflow/tfjs-backend-wasm");
  tf.env().set("WASM_HAS_MULTITHREAD_SUPPORT", false);
  if (!(await tf.setBackend("wasm"))) throw new Error("TensorFlow.js's WebAssembly back end did not start.");
  setDevice("eager");
  try {
    return body();
  } finally {
    setDevice("cpu");
    await tf.setBackend("cpu");
  }
}

export async function measure(engine: Engine, workload: string, seconds: number): Promise<Measurement> {
  if (engine === "compiled") return { workload, engine, ...timeWorkload(workload, seconds) };
  if (engine === "tfjs-wasm") return { workload, engine, ...(await onWasm(() => timeWorkload(workload, seconds))) };
  const { msPerUpdate, cpuPerWall, versions } = await timePeer<Measurement>(engine, workload, seconds);
  return { workload, engine, msPerUpdate, cpuPerWall, versions };
}

function compiledProductRate(size: number, seconds: number): number {
  // A chain of products, so that copying the result out is a negligible part of the call.
  const chain = Math.ceil(2 ** 29 / size ** 3);
  const matrix = Random.fromSeed(0).uniforms([size, size], 0, 2 / size);
  const power = jit((x: tf.Tensor) =>
    tf.sum(Array.from({ length: chain }).reduce<tf.Tensor>((product) => tf.matMul(product, x), x)),
  );
  return (chain * 2 * size ** 3) / timeCalls(() => power(matrix), seconds).msPerUpdate / 1e6;
}

/** This core's rate in GFLOP/s: the best that any of `engines` reaches on square matrices of 256 or 1,024 rows. */
export async function productRate(engines: readonly Engine[], seconds: number): Promise<number> {
  const rates = [256, 1024].map((size) => compiledProductRate(size, seconds / 2));
  for (const peer of engines.filter((engine) => engine === "jax" || engine === "pytorch")) {
    rates.push(...Object.values((await timePeer<{ gflops: Record<string, number> }>(peer, "matmul", seconds)).gflops));
  }
  return Math.max(...rates);
}

const LOOP = "sac-hopper-loop";
const LOOP_WARM_UP_STEPS = 300;

/** SAC's whole loop on Hopper (act, step, store, update) at Stable-Baselines3's defaults, in both libraries. */
export async function measureLoops(seconds: number): Promise<Measurement[]> {
  const training = await sac.start({
    settings: sac.settings.parse({ evaluateEvery: null }),
    task: "gym:Hopper-v5",
    random: Random.fromSeed(0),
    recorder: { update: () => undefined, curve: () => undefined },
    parents: {},
  });
  let ours: Timing;
  try {
    for (let step = 0; step < LOOP_WARM_UP_STEPS; step++) await training.advance();
    const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
    let steps = 0;
    for (; performance.now() - started < 1000 * seconds; steps++) await training.advance();
    const [elapsed, { user, system }] = [performance.now() - started, process.cpuUsage(cpuBefore)];
    ours = { msPerUpdate: elapsed / steps, cpuPerWall: (user + system) / 1000 / elapsed };
  } finally {
    await training.close();
  }
  type Speed = Measurement & { stepsPerSecond: number };
  const { stepsPerSecond, cpuPerWall, versions } = await askPeer<Speed>("sb3_sac", [
    "speed",
    "--seconds",
    String(seconds),
  ]);
  return [
    { workload: LOOP, engine: "compiled", ...ours },
    { workload: LOOP, engine: "stable-baselines3", msPerUpdate: 1000 / stepsPerSecond, cpuPerWall, versions },
  ];
}

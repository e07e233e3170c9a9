import type { Command } from "commander";
import { formatNumber, formatPercent } from "../../lib/report/format";
import { InputError, unknownName } from "../../lib/support/errors";
import { isCheckout } from "../../lib/support/paths";
import { measureChains } from "../bench/chains";
import { type Engine, ENGINES, measure, measureLoops, type Measurement, productRate } from "../bench/engines";
import { profile } from "../bench/profile";
import { measureStepTimes } from "../bench/step-times";
import { sacProductFlops, WORKLOADS } from "../bench/workloads";
import { wholeNumber } from "./options";
import { aligned, note, print, printJson } from "./output";

interface BenchOptions {
  readonly engines?: string;
  readonly seconds: string;
  readonly rounds: number;
  readonly loop?: boolean;
  readonly profile?: boolean;
  readonly chains?: boolean;
  readonly steps?: boolean;
  readonly json?: boolean;
}

/** For `sac-256` on the compiled engine: the rate of its matrix products over the whole update, and this core's best. */
type Row = Measurement & { readonly gflops?: number; readonly coreGflops?: number };

/** Below this share of a core, something else was running. */
const UNDISTURBED = 0.9;

export function register(program: Command): void {
  program
    .command("bench")
    .description("time our engine beside its peers, on one thread each")
    .argument("[workloads...]", `any of ${Object.keys(WORKLOADS).join(", ")}; by default all`)
    .option(
      "--engines <list>",
      `any of ${ENGINES.join(",")}; JAX and PyTorch install on first use, which takes gigabytes`,
    )
    .option("--seconds <n>", "how long to time each for, in each round", "2")
    .option("--rounds <n>", "how often to time each; the median round is reported", wholeNumber(1), 3)
    .option("--loop", "also time SAC's whole loop on Hopper beside Stable-Baselines3")
    .option("--profile", "instead, show where the compiled engine spends its time")
    .option("--chains", "instead, time and size the compiled updates of ever longer chains")
    .option("--steps", "instead, time the updates of paper scale, for the estimates of run --dry-run")
    .option("--json", "print only JSON")
    .action((workloads: string[], options: BenchOptions) => bench(workloads, options));
}

function chosen<Name extends string>(kind: string, given: readonly string[], known: readonly Name[]): readonly Name[] {
  for (const name of given) if (!known.includes(name as Name)) throw unknownName(kind, name, known);
  return given.length > 0 ? known.filter((name) => given.includes(name)) : known;
}

async function bench(names: readonly string[], options: BenchOptions): Promise<void> {
  if (!isCheckout) throw new InputError("The benchmarks need a checkout of the repository.");
  if (options.steps) {
    const times = await measureStepTimes(note);
    return options.json ? printJson(times) : print(`Timed ${Object.keys(times.milliseconds).length} workloads.`);
  }
  if (options.chains) return reportChains(options);
  const workloads = chosen("workload", names, Object.keys(WORKLOADS));
  const engines = chosen("engine", options.engines?.split(",").map((name) => name.trim()) ?? [], ENGINES);
  const seconds = Number(options.seconds);
  if (!(seconds > 0 && seconds <= 600)) {
    throw new InputError(`--seconds must be a number above 0 and at most 600, not ${JSON.stringify(options.seconds)}.`);
  }
  if (options.profile) {
    const times = workloads.flatMap(profile);
    const lines = times.map(({ workload, operator, nodes, ms }) => [workload, operator, String(nodes), ms.toFixed(3)]);
    return options.json ? printJson(times) : print(...aligned([["workload", "operator", "nodes", "ms"], ...lines]));
  }

  // Engines take turns, so that a slow minute of the machine falls on all of them.
  const all: Row[] = [];
  for (let round = 1; round <= options.rounds; round++) {
    for (const workload of workloads) {
      note(`Round ${round} of ${options.rounds}: ${workload}.`);
      for (const engine of engines) all.push(await measureWithRate(engine, workload, engines, seconds));
    }
    if (options.loop) all.push(...(await measureLoops(3 * seconds)));
  }
  const rows = all.slice(0, all.length / options.rounds).map(({ workload, engine }) => {
    const rounds = all.filter((row) => row.workload === workload && row.engine === engine);
    rounds.sort((a, b) => a.msPerUpdate - b.msPerUpdate);
    return { ...rounds[Math.floor(rounds.length / 2)], rounds: rounds.map((row) => row.msPerUpdate) };
  });
  if (rows.some(({ cpuPerWall }) => cpuPerWall < UNDISTURBED))
    note("The machine was not idle, so these times are too high.");
  if (options.json) printJson(rows);
  else print(...describe(rows));
}

function reportChains({ json }: BenchOptions): void {
  const costs = measureChains();
  if (json) return printJson(costs);
  const lines = costs.map(({ chain, length, compileSeconds, msPerUpdate, peakMegabytes }) => [
    ...[chain, String(length), formatNumber(compileSeconds, 1)],
    ...[formatNumber(msPerUpdate, 1), formatNumber(peakMegabytes, 0)],
  ]);
  print(...aligned([["chain", "length", "seconds to compile", "ms an update", "peak MB"], ...lines]));
}

async function measureWithRate(
  engine: Engine,
  workload: string,
  engines: readonly Engine[],
  seconds: number,
): Promise<Row> {
  const row = await measure(engine, workload, seconds);
  if (workload !== "sac-256" || engine !== "compiled") return row;
  return {
    ...row,
    gflops: sacProductFlops(256) / row.msPerUpdate / 1e6,
    coreGflops: await productRate(engines, seconds / 2),
  };
}

function describe(rows: readonly Row[]): string[] {
  const lines = rows.map(({ workload, engine, msPerUpdate }) => {
    const ours = rows.find((row) => row.workload === workload && row.engine === "compiled");
    return [workload, engine, formatNumber(msPerUpdate), ours ? formatNumber(msPerUpdate / ours.msPerUpdate, 2) : ""];
  });
  const rates = rows.flatMap(({ gflops, coreGflops }) =>
    gflops && coreGflops
      ? [
          `sac-256 runs at ${formatNumber(gflops)} GFLOP/s: ${formatPercent(gflops / coreGflops)} of this core's ${formatNumber(coreGflops)}.`,
        ]
      : [],
  );
  return [...aligned([["workload", "engine", "ms an update", "times ours"], ...lines]), ...rates];
}

// Measures how long datasets take to load and to sample. Usage: node --import tsx scripts/bench/datasets.ts [ROWS…]
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { sampleRows, sampleTransitions } from "../../lib/datasets/batches";
import type { Dataset } from "../../lib/datasets/dataset";
import { sampleGoals, VALUE_GOALS } from "../../lib/datasets/goals";
import { loadDataset } from "../../lib/datasets/registry";
import { sampleWindows } from "../../lib/datasets/windows";
import { InputError, messageOf } from "../../lib/support/errors";
import { packageRoot } from "../../lib/support/paths";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";

const FILES = [
  { kind: "d4rl", title: "D4RL", name: "data.hdf5" },
  { kind: "d4rl-gzip", title: "D4RL, gzip", name: "data.hdf5" },
  { kind: "minari", title: "Minari", name: "main_data.hdf5" },
  { kind: "robomimic", title: "Robomimic", name: "data.hdf5" },
  { kind: "ogbench", title: "OGBench", name: "data.npz" },
  { kind: "exorl", title: "ExORL", name: "buffer" },
];

interface Measurement {
  readonly transitions: number;
  readonly cpuSeconds: number;
  readonly wallSeconds: number;
  readonly peakBytes: number;
  readonly bytesBefore: number;
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Runs in a process of its own, so that the peak is this load's alone. */
async function measureLoad(path: string): Promise<Measurement> {
  const [bytesBefore, cpuBefore, wallBefore] = [process.memoryUsage().rss, cpuSeconds(), performance.now()];
  const { transitions } = await loadDataset(path);
  const wallSeconds = (performance.now() - wallBefore) / 1000;
  const peakBytes = 1024 * process.resourceUsage().maxRSS;
  return { transitions, cpuSeconds: cpuSeconds() - cpuBefore, wallSeconds, peakBytes, bytesBefore };
}

function samplingTable(dataset: Dataset): string[] {
  const random = Random.fromSeed(0);
  const samplers: Record<string, (size: number) => unknown> = {
    transitions: (size) => sampleTransitions(dataset, random, size),
    "5-step windows": (size) => sampleWindows(dataset, random, size, { steps: 5, discount: 0.99 }),
    "value goals": (size) => sampleGoals(dataset, random, sampleRows(dataset, random, size), VALUE_GOALS, 0.99),
  };
  const medianMicroseconds = (sample: () => unknown): string => {
    const times = Float64Array.from({ length: 11 }, () => {
      const start = cpuSeconds();
      for (let repeat = 0; repeat < 1000; repeat++) sample();
      return 1000 * (cpuSeconds() - start);
    });
    return times.sort()[5].toFixed(0);
  };
  const lines = Object.entries(samplers).map(([title, sample]) =>
    tableRow([title, ...[64, 256].map((size) => medianMicroseconds(() => sample(size)))]),
  );
  return [...tableHead([`CPU µs a batch, from ${dataset.transitions / 1e6}M rows`, "64", "256"]), ...lines];
}

/** Compiles this script, to measure the code as users run it: under tsx, merely loading HDF5 takes 0.6 GB. */
function compileSelf(folder: string): string {
  const flags = [
    "--noCheck",
    "--allowJs",
    "--target",
    "ES2022",
    "--module",
    "Node16",
    "--rootDir",
    packageRoot,
    "--outDir",
    folder,
  ];
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...flags, __filename], { stdio: "inherit" });
  return join(folder, "scripts", "bench", "datasets.js");
}

function tableRow(cells: readonly (string | number)[]): string {
  return `| ${cells.join(" | ")} |`;
}

function tableHead(titles: readonly string[]): string[] {
  return [tableRow(titles), tableRow(titles.map((_, index) => (index === 0 ? "---" : "--:")))];
}

async function main(args: readonly string[]): Promise<void> {
  if (args[0] === "--load") return console.log(JSON.stringify(await measureLoad(args[1])));
  if (args[0] === "--sample") return console.log(samplingTable(await loadDataset(args[1])).join("\n"));
  const sizes = args.length > 0 ? args.map(Number) : [1e6, 1e7];
  if (!sizes.every((rows) => rows > 0 && rows % 1000 === 0))
    throw new InputError("Give row counts in whole thousands.");
  const python = await ensurePython("oracles");
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);
  const compiled = compileSelf(join(packageRoot, "data", "cache", "dataset-benchmark"));
  const inOwnProcess = (...task: string[]): string =>
    execFileSync(process.execPath, [compiled, ...task], { encoding: "utf8" });
  let sampling: string | undefined;
  console.log(
    tableHead([
      "Format",
      "Rows",
      "Arrays (MB)",
      "CPU (s)",
      "Wall (s)",
      "Peak (MB)",
      "Added (MB)",
      "Peak ÷ arrays",
    ]).join("\n"),
  );
  for (const rows of sizes) {
    for (const { kind, title, name } of FILES) {
      const folder = mkdtempSync(join(tmpdir(), "replicate-bench-"));
      try {
        const path = join(folder, name);
        const writer = ["-m", "datasets.large_files", kind, String(rows), path];
        const bytes = Number(execFileSync(python, writer, { cwd: join(packageRoot, "python"), encoding: "utf8" }));
        const load = JSON.parse(inOwnProcess("--load", path)) as Measurement;
        if (load.transitions !== rows) throw new Error(`${title} gave ${load.transitions} of ${rows} transitions.`);
        const times = [load.cpuSeconds, load.wallSeconds].map((seconds) => seconds.toFixed(1));
        const memory = [load.peakBytes, load.peakBytes - load.bytesBefore].map(megabytes);
        console.log(
          tableRow([
            title,
            `${rows / 1e6}M`,
            megabytes(bytes),
            ...times,
            ...memory,
            (load.peakBytes / bytes).toFixed(1),
          ]),
        );
        sampling ??= inOwnProcess("--sample", path);
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    }
  }
  const machine = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`;
  console.log(["", sampling, `Measured on ${machine}, at a load average of ${loadavg()[1].toFixed(1)}.`].join("\n"));
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = error instanceof InputError ? 2 : 1;
});

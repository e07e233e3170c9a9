import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { judgeClaims } from "../../lib/papers/claims";
import type { Paper } from "../../lib/papers/paper";
import { type Design, StoredResults, designOf, requireOverridesApply, runsOf } from "../../lib/papers/results";
import { type Setup, destinationOf, scaleNamed, setupToEnvironment } from "../../lib/papers/setup";
import { describeStale, planDesigns, trainPlan } from "../../lib/papers/training";
import type { Executor } from "../../lib/runs/executor";
import { localExecutor } from "../../lib/runs/pool";
import type { SlurmOptions } from "../../lib/runs/slurm/commands";
import { slurmExecutor } from "../../lib/runs/slurm/executor";
import { InputError, unknownName } from "../../lib/support/errors";
import { range } from "../../lib/support/numbers";
import { workspaceRoot } from "../../lib/support/paths";
import { deviceNamed, setDevice } from "../../lib/tensor/device";
import { notebookFile, TOUR } from "../notebook/catalogue";
import { executeNotebook } from "../notebook/execute";
import { ensureJupyter } from "../notebook/jupyter";
import { updateScoreboard } from "../site/readme";
import { printVerdicts } from "./claims";
import { chosenPapers, givenSettings, option, repeated, seedList } from "./options";
import { counted, note, printJson, shortPath } from "./output";
import { reportCost } from "./run-cost";

/** Each kernel takes about a gigabyte. */
const MOST_NOTEBOOKS = 4;

interface Options extends SlurmOptions {
  scale: string;
  only?: string[];
  fresh?: boolean;
  set?: string[];
  config?: string;
  seeds?: number[];
  executor: string;
  device: string;
  out?: string;
  dryRun?: boolean;
  notebook: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("run")
    .description("train what is not stored, execute the notebooks, and write figures and tables")
    .argument("[ids...]", `papers, or ${TOUR} (default: all)`)
    .addOption(option.scale())
    .option("--only <experiment>", "train just this experiment; may be repeated", repeated)
    .option("--fresh", "train from the start, and replace stored results")
    .addOption(option.set())
    .addOption(option.config())
    .option("--seeds <list>", "other seeds for every arm, such as 100-104", seedList)
    .addOption(option.jobs())
    .option("--executor <name>", "local or slurm", "local")
    .option("--partition <name>", "Slurm's partition")
    .option("--time <limit>", "Slurm's time limit for each job; a run that meets it goes on in the next")
    .option("--mem <size>", "Slurm's memory for each run, such as 4G")
    .option("--gpus <count>", "Slurm's GPUs for each run, such as 1 or a100:1")
    .option("--sbatch <option>", "another option of sbatch, as in --sbatch=--account=lab; may be repeated", repeated)
    .addOption(option.device())
    .option("--out <dir>", "where to write (default: the committed files for plain laptop runs, else under out/)")
    .option("--dry-run", "list the runs and their estimated cost, and train nothing")
    .option("--no-notebook", "train only")
    .addOption(option.json())
    .action(run);
}

async function run(ids: string[], options: Options): Promise<void> {
  const { only, fresh, out } = options;
  const [executor, device] = [executorFor(options), deviceNamed(options.device)];
  // On a cluster, the device is the nodes' affair.
  if (options.executor === "local" && !options.dryRun) setDevice(device);
  const overrides = { settings: await givenSettings(options), seeds: options.seeds };
  const setup: Setup = { scale: scaleNamed(options.scale), overrides, device, out, train: false };
  const { store, folder } = destinationOf(setup);

  const [designs, paperIds] = [[] as Design[], ids.filter((id) => id !== TOUR)];
  for (const paper of papersWith(only, ids.length > 0 && paperIds.length === 0 ? [] : chosenPapers(paperIds), setup)) {
    designs.push(await designOf(paper, setup.scale, overrides));
  }
  requireOverridesApply(runsOf(designs, only), overrides);
  const plan = planDesigns(store, designs, { only, fresh, device: setup.device });
  describeStale(plan).forEach(note);
  if (options.dryRun) return reportCost(plan, designs, options);

  const isWhole = ids.length === 0 && only === undefined;
  const tour = ids.includes(TOUR) || (isWhole && existsSync(notebookFile(TOUR))) ? [TOUR] : [];
  const notebooks = options.notebook ? [...tour, ...designs.map(({ paper }) => paper.id)] : [];
  notebooks.forEach(requireNotebook);
  // A missing Python should show now, not after hours of training.
  if (notebooks.length > 0) await ensureJupyter();
  note(`${counted(plan.runs.length, "run")}: ${plan.stored} stored, ${plan.jobs.length} to train.`);
  await trainPlan(plan, executor);

  await executeNotebooks(notebooks, folder, setup, options);

  const claims = designs.flatMap((design) => judgeClaims(new StoredResults(design, store)));
  if (isWhole && options.notebook && folder === workspaceRoot()) updateScoreboard(join(folder, "README.md"), claims);
  if (!options.json) return printVerdicts(claims);
  printJson({ runs: plan.runs.length, stored: plan.stored, trained: plan.jobs.length, out: folder, claims });
}

function papersWith(only: readonly string[] | undefined, papers: Paper[], { scale }: Setup): Paper[] {
  if (!only) return papers;
  const experiments = (paper: Paper): string[] => paper.experiments(scale).map(({ id }) => id);
  const known = [...new Set(papers.flatMap(experiments))];
  for (const id of only) if (!known.includes(id)) throw unknownName("experiment", id, known);
  return papers.filter((paper) => experiments(paper).some((id) => only.includes(id)));
}

function executorFor({ executor, jobs, partition, time, mem, gpus, sbatch }: Options): Executor {
  if (executor === "slurm") return slurmExecutor({ jobs, partition, time, mem, gpus, sbatch });
  if (executor !== "local") throw unknownName("executor", executor, ["local", "slurm"]);
  if ([partition, time, mem, gpus, sbatch].every((given) => given === undefined)) return localExecutor(jobs);
  throw new InputError("--partition, --time, --mem, --gpus and --sbatch need --executor slurm.");
}

function requireNotebook(id: string): void {
  if (existsSync(notebookFile(id))) return;
  throw new InputError(`There is no notebook ${notebookFile(id)}. Write it, or pass --no-notebook.`);
}

/** Several at once. After a failure no more are started, and those under way are finished. */
async function executeNotebooks(ids: readonly string[], folder: string, setup: Setup, options: Options): Promise<void> {
  const waiting = [...ids];
  async function lane(): Promise<void> {
    for (let id = waiting.shift(); id !== undefined; id = waiting.shift()) {
      const [notebook, outputNotebook] = [notebookFile(id), join(folder, "notebooks", `${id}.ipynb`)];
      const [figuresDir, env] = [join(folder, "figures", id), setupToEnvironment(setup)];
      note(`Executing ${shortPath(notebook)}`);
      await executeNotebook({
        notebook,
        outputNotebook,
        figuresDir,
        env,
        keepOtherFigures: options.only !== undefined,
      });
      note(`Wrote ${shortPath(outputNotebook)} and ${shortPath(figuresDir)}`);
    }
  }
  const lanes = options.executor === "slurm" ? 1 : Math.min(options.jobs ?? availableParallelism(), MOST_NOTEBOOKS);
  const ended = await Promise.allSettled(range(lanes).map(() => lane().finally(() => (waiting.length = 0))));
  for (const outcome of ended) if (outcome.status === "rejected") throw outcome.reason;
}

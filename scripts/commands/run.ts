import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { judgeClaims } from "../../lib/papers/claims";
import { type Paper, problemOf } from "../../lib/papers/paper";
import { type Design, StoredResults, designOf, requireOverridesApply, runsOf } from "../../lib/papers/results";
import { type Setup, destinationOf, scaleNamed, setupToEnvironment } from "../../lib/papers/setup";
import { describeStale, planDesigns, trainPlan } from "../../lib/papers/training";
import type { Plan } from "../../lib/runs/plan";
import { executorNamed } from "../../lib/runs/pool";
import { workspaceRoot } from "../../lib/runs/store";
import { InputError, unknownName } from "../../lib/support/errors";
import { currentDevice, setDevice } from "../../lib/tensor/device";
import { executeNotebook } from "../notebook/execute";
import { ensureJupyter } from "../notebook/jupyter";
import { printVerdicts } from "./claims";
import { chosenPapers, givenSettings, option, repeated, seedList } from "./options";
import { aligned, counted, note, print, printJson, shortPath } from "./output";

interface Options {
  scale: string;
  only?: string[];
  fresh?: boolean;
  set?: string[];
  config?: string;
  seeds?: number[];
  jobs?: number;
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
    .argument("[ids...]", "papers (default: all)")
    .addOption(option.scale())
    .option("--only <experiment>", "train just this experiment; may be repeated", repeated)
    .option("--fresh", "train from the start, and replace stored results")
    .addOption(option.set())
    .addOption(option.config())
    .option("--seeds <list>", "other seeds for every arm, such as 100-104", seedList)
    .addOption(option.jobs())
    .option("--executor <name>", "local or slurm", "local")
    .addOption(option.device())
    .option("--out <dir>", "where to write (default: the committed files for plain laptop runs, else under out/)")
    .option("--dry-run", "list the runs and their estimated cost, and train nothing")
    .option("--no-notebook", "train only")
    .addOption(option.json())
    .action(run);
}

async function run(ids: string[], options: Options): Promise<void> {
  const { only, fresh, out } = options;
  const executor = executorNamed(options.executor, options.jobs);
  setDevice(options.device);
  const overrides = { settings: await givenSettings(options), seeds: options.seeds };
  const setup: Setup = { scale: scaleNamed(options.scale), overrides, device: currentDevice(), out, train: false };
  const { store, folder } = destinationOf(setup);

  const designs: Design[] = [];
  for (const paper of papersWith(only, chosenPapers(ids), setup)) {
    designs.push(await designOf(paper, setup.scale, overrides));
  }
  requireOverridesApply(runsOf(designs, only), overrides);
  const plan = planDesigns(store, designs, { only, fresh, device: setup.device });
  describeStale(plan).forEach(note);
  if (options.dryRun) return reportCost(plan, designs, options);

  const notebooks = options.notebook ? designs.map(({ paper }) => ({ paper, notebook: notebookOf(paper) })) : [];
  // A missing Python should show now, not after hours of training.
  if (notebooks.length > 0) await ensureJupyter();
  note(`${counted(plan.runs.length, "run")}: ${plan.stored} stored, ${plan.jobs.length} to train.`);
  await trainPlan(plan, executor);

  for (const { paper, notebook } of notebooks) {
    const outputNotebook = join(folder, "notebooks", `${paper.id}.ipynb`);
    const figuresDir = join(folder, "figures", paper.id);
    note(`Executing ${shortPath(notebook)}`);
    const env = setupToEnvironment(setup);
    await executeNotebook({ notebook, outputNotebook, figuresDir, env, keepOtherFigures: only !== undefined });
    note(`Wrote ${shortPath(outputNotebook)} and ${shortPath(figuresDir)}`);
  }

  const claims = designs.flatMap((design) => judgeClaims(new StoredResults(design, store)));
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

function notebookOf({ id }: Paper): string {
  const file = join(workspaceRoot(), "notebooks", `${id}.ipynb`);
  if (!existsSync(file)) throw new InputError(`There is no notebook ${file}. Write it, or pass --no-notebook.`);
  return file;
}

function reportCost(plan: Plan, designs: readonly Design[], { only, json }: Options): void {
  const costs = new Map(plan.jobs.map((job) => [job.run.key, job.coreSeconds]));
  const arms = designs.flatMap(({ paper, arms }) =>
    arms
      .filter(({ experiment }) => only?.includes(experiment) ?? true)
      .map(({ experiment, arm, runs }) => ({
        paper: paper.id,
        experiment,
        task: problemOf(arm),
        label: arm.label,
        runs: runs.length,
        toTrain: runs.filter(({ key }) => costs.has(key)).length,
        coreHours: runs.reduce((sum, { key }) => sum + (costs.get(key) ?? 0), 0) / 3600,
      })),
  );
  new Set(plan.jobs.map((job) => job.run.unavailable)).forEach((problem) => problem && note(problem));
  const estimatedCoreHours = plan.coreSeconds / 3600;
  if (json) {
    return printJson({
      runs: plan.runs.length,
      stored: plan.stored,
      toTrain: plan.jobs.length,
      estimatedCoreHours,
      arms,
    });
  }
  const hours = (value: number): string => String(Number(value.toPrecision(2)));
  const rows = arms.map(({ coreHours, ...arm }) => [...Object.values(arm).map(String), hours(coreHours)]);
  print(...aligned([["paper", "experiment", "task", "arm", "runs", "to train", "core-hours"], ...rows]));
  print(
    `${counted(plan.runs.length, "run")}, counting parents and shared runs once: ${plan.stored} stored, ` +
      `${plan.jobs.length} to train, about ${hours(estimatedCoreHours)} core-hours.`,
  );
}

import type { Command } from "commander";
import type { Dataset } from "../../lib/datasets/dataset";
import { loadDataset, loadDatasetForTask } from "../../lib/datasets/registry";
import { type DatasetSummary, type Spread, summariseDataset } from "../../lib/datasets/summary";
import { makeEnv } from "../../lib/envs/registry";
import { InputError } from "../../lib/support/errors";

interface InspectOptions {
  readonly env?: string;
  readonly timeLimit?: string;
  readonly json?: boolean;
}

export function register(program: Command): void {
  program
    .command("inspect")
    .description("read and check a dataset")
    .argument("<dataset>", "a file, a folder or a dataset's name")
    .option("--env <id>", "check that the dataset fits this task, and use the task's time limit")
    .option("--time-limit <steps>", "the episode length of a D4RL file that has no timeouts")
    .option("--json", "print only JSON")
    .action(async (nameOrFile: string, _: unknown, command: Command): Promise<void> => {
      const options = command.optsWithGlobals<InspectOptions>();
      const summary = summariseDataset(await load(nameOrFile, options));
      console.log(options.json ? JSON.stringify(summary, null, 2) : describe(summary, options.env));
    });
}

async function load(nameOrFile: string, options: InspectOptions): Promise<Dataset> {
  if (options.timeLimit !== undefined && !(Number(options.timeLimit) > 0)) {
    throw new InputError(
      `--time-limit must be a whole number of steps above 0, not ${JSON.stringify(options.timeLimit)}.`,
    );
  }
  const limit = options.timeLimit === undefined ? {} : { timeLimit: Number(options.timeLimit) };
  if (options.env === undefined) return loadDataset(nameOrFile, limit);
  const env = await makeEnv(options.env);
  await env.close();
  return loadDatasetForTask(nameOrFile, env.spec, { ...limit, needsRewards: false });
}

function describe(summary: DatasetSummary, task: string | undefined): string {
  const short = (value: number): number => Number(value.toPrecision(5));
  const range = ({ min, max }: Spread): string => `${short(min)} to ${short(max)}`;
  const spread = (values: Spread): string => `mean ${short(values.mean)}, from ${range(values)}`;
  const actions = summary.actionKind === "discrete" ? "discrete" : `[${summary.actionSize}]`;
  const lines: [string, string | number][] = [
    ["format", summary.format],
    ["transitions", summary.transitions],
    ["episodes", summary.episodes],
    ["terminals", summary.terminals],
    ["truncations", summary.truncations],
    ["observations", `[${summary.observationShape.join(", ")}]`],
    ["actions", `${actions}, from ${range(summary.actionValues)}`],
    ["episode length", spread(summary.episodeLength)],
    ["episode return", summary.episodeReturn ? spread(summary.episodeReturn) : "no rewards are stored"],
  ];
  if (task !== undefined) lines.push(["fits", task]);
  for (const note of summary.notes) lines.push(["note", note]);
  return lines.map(([label, value]) => `${label.padEnd(16)}${value}`).join("\n");
}

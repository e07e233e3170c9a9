import { Console } from "node:console";
import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { NORMALISED_SCORE_CAVEAT } from "../../lib/datasets/scores";
import { NO_TASK } from "../../lib/envs/env";
import { withProgress } from "../../lib/papers/training";
import { timeLeft } from "../../lib/report/progress";
import { methodNamed } from "../../lib/runs/plugins";
import { POLICY_FILE } from "../../lib/runs/policy";
import { interpretSettings } from "../../lib/runs/settings";
import { exitCodeOf, onStopSignals } from "../../lib/runs/signals";
import { describeRun } from "../../lib/runs/spec";
import { trainInFolder } from "../../lib/runs/train";
import { setDevice } from "../../lib/tensor/device";
import { givenSettings, option, wholeNumber } from "./options";
import { aligned, note, print, printJson } from "./output";

interface Options {
  env?: string;
  out: string;
  dataset?: string;
  parent?: Record<string, string>;
  steps?: string;
  seed: number;
  set?: string[];
  config?: string;
  device: string;
  json?: boolean;
}

const UNSCORED = "There is no task to play, so the policy was trained but not scored. --env names one.";

function namedFolder(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, folder] = text.split(/=(.*)/s);
  if (!name || !folder) throw new InvalidArgumentError("Write it as name=folder, such as policy=out/td3.");
  return { ...earlier, [name]: folder };
}

export function register(program: Command): void {
  program
    .command("train")
    .description("train one method on one task, and save its policy; the same command resumes")
    .argument("<method>", 'see "replicate list"')
    .option("--env <id>", "the task; without one, an offline method is trained but not scored")
    .option("--dataset <name|file>", "what an offline method learns from")
    .option("--parent <name=dir>", "a saved policy or model to start from; may be repeated", namedFolder)
    .option("--steps <n>", "short for --set steps=n")
    .option("--seed <s>", "a whole number", wholeNumber(-Infinity), 0)
    .addOption(option.set())
    .addOption(option.config())
    .addOption(option.device())
    .requiredOption("--out <dir>", "a folder for this run alone")
    .addOption(option.json())
    .action(train);
}

async function train(id: string, options: Options): Promise<void> {
  const { env: task, dataset, seed, steps, out, parent: parents } = options;
  const method = methodNamed(id);
  const given = { ...(await givenSettings(options)), ...(steps !== undefined && { steps }) };
  const settings = interpretSettings(method, given);
  setDevice(options.device);
  // The method runs in this process, and what it prints is not part of the answer.
  if (options.json) globalThis.console = new Console(process.stderr);

  const stopping = new AbortController();
  const stopListening = onStopSignals(
    (reason) => stopping.abort(reason),
    (reason) => process.exit(exitCodeOf(reason)),
  );
  const result = await withProgress(`Training ${method.title}`, (show) => {
    const estimate = timeLeft();
    let hasStarted = false;
    const onProgress = (fraction: number): void => {
      hasStarted = true;
      show({ done: 0, total: 1, fraction, secondsLeft: estimate(fraction) });
    };
    const onWait = (): void => note(`Another command is training in ${out}; waiting for it.`);
    const run = { method, task, dataset, settings, seed, parents, signal: stopping.signal, onProgress };
    return trainInFolder(out, run, onWait).then((finished) => {
      if (hasStarted) show({ done: 1, total: 1, fraction: 1 });
      return finished;
    });
  }).finally(stopListening);

  if (result.spec.task === NO_TASK) note(UNSCORED);
  const { metrics, status, divergence, weightsSha256, updates, cpuSeconds, device } = result;
  const policy = join(out, POLICY_FILE);
  if (options.json) {
    const facts = { weightsSha256, status, divergence, updates, cpuSeconds, device, policy };
    return printJson({ finalReturn: null, ...metrics, ...facts });
  }
  print(`${describeRun(result.spec)}: ${status}${divergence ? ` (${divergence})` : ""}`);
  const scores = Object.entries(metrics).map(([name, value]) => [name, String(Number(value.toPrecision(6)))]);
  print(...aligned([...scores, ["weightsSha256", weightsSha256], ["policy", policy]]));
  if ("normalisedScore" in metrics && result.spec.task.startsWith("gym:")) note(NORMALISED_SCORE_CAVEAT);
}

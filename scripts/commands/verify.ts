import type { Command } from "commander";
import { designOf, runsOf } from "../../lib/papers/results";
import { scaleNamed } from "../../lib/papers/setup";
import { withProgress } from "../../lib/papers/training";
import { localExecutor } from "../../lib/runs/pool";
import { type Finding, verifyStore } from "../../lib/runs/verify";
import { chosenPapers, existingDestination, option, wholeNumber } from "./options";
import { counted, print, printJson, shortPath } from "./output";

interface Options {
  full?: number;
  quick?: boolean;
  scale: string;
  out?: string;
  jobs?: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("verify")
    .description("check that today's code still gives the stored results")
    .argument("[ids...]", "papers (default: every stored result)")
    .option("--full <n>", "also train n random stored runs again, and compare", wholeNumber(0))
    .option("--quick", "check only the first seed of each arm")
    .addOption(option.scale())
    .option("--out <dir>", "look in the folder that run --out wrote")
    .addOption(option.jobs())
    .addOption(option.json())
    .action(verify);
}

async function verify(ids: string[], options: Options): Promise<void> {
  const { store } = existingDestination(options);
  const designs = await Promise.all(chosenPapers(ids).map((paper) => designOf(paper, scaleNamed(options.scale))));
  const { checked, retrained, stale, unchecked } = await withProgress("Verifying", (onProgress) =>
    verifyStore(
      store,
      options.quick ? designs.flatMap(({ arms }) => arms.flatMap(({ runs }) => runs.slice(0, 1))) : runsOf(designs),
      {
        executor: localExecutor(options.jobs),
        includeOthers: ids.length === 0 && !options.quick,
        full: options.full,
        onProgress,
      },
    ),
  );
  if (stale.length > 0) process.exitCode = 1;

  if (options.json) {
    const counts = { checked, stale: stale.length, unchecked: unchecked.length, retrained };
    const staleMethods = [...new Set(stale.map(({ method }) => method))];
    return printJson({ ...counts, staleMethods, staleRuns: stale, uncheckedRuns: unchecked });
  }
  print(...byMethod("stale", stale), ...byMethod("unchecked", unchecked));
  const inFull = retrained > 0 ? ` (${retrained} trained again in full)` : "";
  print(`Checked ${counted(checked, "stored run")}${inFull}: ${stale.length} stale.`);
  if (stale.length > 0)
    print('If the change is meant, delete the stale results and repeat "replicate run", or add --fresh.');
}

function byMethod(state: string, findings: readonly Finding[]): string[] {
  return [...new Set(findings.map(({ method }) => method))].map((method) => {
    const own = findings.filter((finding) => finding.method === method);
    return `${method}: ${own.length} ${state}, such as ${shortPath(own[0].file)}: ${own[0].reason}`;
  });
}

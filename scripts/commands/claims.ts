import type { Command } from "commander";
import { type ClaimVerdict, judgeClaims } from "../../lib/papers/claims";
import { StoredResults, designOf } from "../../lib/papers/results";
import { scaleNamed } from "../../lib/papers/setup";
import { chosenPapers, existingDestination, option } from "./options";
import { aligned, print, printJson } from "./output";

interface Options {
  scale: string;
  out?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("claims")
    .description("give each claim's verdict, from stored runs")
    .argument("[ids...]", "papers (default: all)")
    .addOption(option.scale())
    .option("--out <dir>", "look in the folder that run --out wrote")
    .addOption(option.json())
    .action(async (ids: string[], options: Options) => {
      const { store } = existingDestination(options);
      const verdicts: ClaimVerdict[] = [];
      for (const paper of chosenPapers(ids)) {
        verdicts.push(...judgeClaims(new StoredResults(await designOf(paper, scaleNamed(options.scale)), store)));
      }
      if (options.json) printJson(verdicts);
      else printVerdicts(verdicts);
    });
}

export function printVerdicts(verdicts: readonly ClaimVerdict[]): void {
  const short = (value: number): string => String(Number(value.toPrecision(3)));
  const rows = verdicts.map(({ paper, id, verdict, evidence, seeds, diverged, estimate, interval, statement }) => [
    `${paper} ${id}`,
    verdict,
    evidence ?? "-",
    `${seeds || "-"}${diverged > 0 ? ` (${diverged} diverged)` : ""}`,
    estimate === null || interval === null ? "-" : `${short(estimate)} [${interval.map(short).join(", ")}]`,
    statement,
  ]);
  print(...aligned([["claim", "verdict", "evidence", "seeds", "first check", "statement"], ...rows]));
  print(...new Set(verdicts.flatMap(({ paper, reason }) => (reason ? [`Not run (${paper}): ${reason}`] : []))));
}

import { existsSync } from "node:fs";
import { InvalidArgumentError, Option } from "commander";
import type { Paper } from "../../lib/papers/paper";
import { allPapers, paperNamed } from "../../lib/papers/results";
import { type Destination, destinationOf, scaleNamed } from "../../lib/papers/setup";
import { type RawSettings, parseAssignments } from "../../lib/runs/settings";
import { InputError } from "../../lib/support/errors";
import { readMapping } from "../../lib/support/text";
import { DEVICES } from "../../lib/tensor/device";

const MOST_SEEDS = 10_000;

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text.replaceAll("_", ""));
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`It must be a whole number${Number.isFinite(least) ? ` from ${least}` : ""}.`);
  };
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Reads "3", "100-104" or "0,2,10-12". */
export function seedList(text: string): number[] {
  const seeds = text.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d{1,15})(?:-(\d{1,15}))?\s*$/.exec(part) ?? [];
    const length = Number(last) - Number(first) + 1;
    if (!(length >= 1 && length <= MOST_SEEDS)) {
      throw new InvalidArgumentError(`Give seeds or rising ranges of up to ${MOST_SEEDS}, such as 100-104 or 0,2,5.`);
    }
    return Array.from({ length }, (_, index) => Number(first) + index);
  });
  return [...new Set(seeds)];
}

export const option = {
  scale: (): Option => new Option("--scale <scale>", "smoke, laptop or paper").default("laptop"),
  set: (): Option => new Option("--set <name=value>", "change a setting; may be repeated").argParser(repeated),
  config: (): Option => new Option("--config <file>", "settings in JSON or YAML; --set overrides them"),
  device: (): Option => new Option("--device <device>", DEVICES.join(", ")).default("cpu"),
  jobs: (): Option => new Option("--jobs <n>", "runs at once (default: one a core)").argParser(wholeNumber(1)),
  json: (): Option => new Option("--json", "print only JSON on stdout"),
};

export async function givenSettings({ config, set = [] }: { config?: string; set?: string[] }): Promise<RawSettings> {
  return { ...(config === undefined ? {} : await readMapping(config)), ...parseAssignments(set) };
}

/** Every paper if none is named. */
export function chosenPapers(ids: readonly string[]): Paper[] {
  return ids.length > 0 ? [...new Set(ids)].map(paperNamed) : allPapers();
}

/** Where a command that only reads should look. */
export function existingDestination({ scale, out }: { scale: string; out?: string }): Destination {
  if (out !== undefined && !existsSync(out)) throw new InputError(`There is no folder ${out}. Check its name.`);
  return destinationOf({ scale: scaleNamed(scale), overrides: {}, device: "cpu", out });
}

import { readFileSync } from "node:fs";
import { z } from "zod";
import { writeAtomically } from "../support/atomic";
import { decodeText } from "../support/text";
import type { Fingerprint } from "./fingerprint";
import { DamagedFile, type Format, requireReadableVersion } from "./formats";
import { mapValues } from "./json";
import type { Provenance } from "./provenance";
import type { RunSpec } from "./spec";

export interface Curve {
  readonly x: number[];
  readonly y: number[];
}

export interface RunResult extends Provenance {
  readonly key: string;
  /** With every setting as the run used it. */
  readonly spec: RunSpec;
  readonly status: "finished" | "diverged";
  /** Which diagnostic was not finite, and when. */
  readonly divergence?: string;
  readonly metrics: Readonly<Record<string, number>>;
  readonly curves: Readonly<Record<string, Curve>>;
  readonly samples: Readonly<Record<string, readonly number[]>>;
  readonly updates: number;
  /** Null for a run that cannot start from unfinished parents; see `replay`. */
  readonly fingerprint: Fingerprint | null;
  readonly weightsSha256: string;
  /** Of the training process alone, without a bridged simulator's. */
  readonly cpuSeconds: number;
  readonly wallSeconds: number;
  readonly device: string;
}

const RESULT: Format = {
  name: "result",
  version: 1,
  remedy: "Restore it (git restore, if it is committed), or delete it to train that run again.",
};

/** Six significant digits; whole numbers, such as step counts, stay exact. */
export function rounded(values: ArrayLike<number>): number[] {
  return Array.from(values, (value) => (Number.isInteger(value) ? value + 0 : Number(value.toPrecision(6))));
}

const number = z.union([z.number(), z.enum(["NaN", "Infinity", "-Infinity"]).transform(Number)]);
const lists = z.record(z.string(), z.array(number));
const evenlySpaced = z.object({ start: z.number(), step: z.number() });
const curve = z
  .object({ x: z.union([z.array(number), evenlySpaced]), y: z.array(number) })
  .transform(({ x, y }) => ({ x: Array.isArray(x) ? x : y.map((_, index) => x.start + index * x.step), y }))
  .refine(({ x, y }) => x.length === y.length);
const settingValue = z.union([z.null(), z.boolean(), z.number(), z.string(), z.array(z.number()), z.array(z.string())]);
const spec: z.ZodType<RunSpec> = z.object({
  method: z.string(),
  task: z.string(),
  dataset: z.string().optional(),
  settings: z.record(z.string(), settingValue),
  seed: z.number(),
  parents: z.lazy(() => z.record(z.string(), spec)).optional(),
});
const storedResult: z.ZodType<RunResult> = z.object({
  key: z.string(),
  spec,
  status: z.enum(["finished", "diverged"]),
  divergence: z.string().optional(),
  metrics: z.record(z.string(), number),
  curves: z.record(z.string(), curve),
  samples: lists,
  updates: z.number(),
  fingerprint: lists.nullable(),
  weightsSha256: z.string(),
  cpuSeconds: z.number(),
  wallSeconds: z.number(),
  device: z.string(),
  hardware: z.object({ cpu: z.string(), platform: z.string() }),
  versions: z.record(z.string(), z.string()),
  commit: z.string().nullable(),
});

/** One field a line, so that a diff shows which changed. */
export function writeResult(file: string, result: RunResult): void {
  const curves = mapValues(result.curves, ({ x, y }) => ({ x: compactAxis(x), y }));
  const keepNonFinite = (_: string, value: unknown): unknown =>
    typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
  const lines = Object.entries({ version: RESULT.version, ...result, curves })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `"${name}":${JSON.stringify(value, keepNonFinite)}`);
  const text = `{\n${lines.join(",\n")}\n}\n`;
  // A file that could not be read back would block every later command on the store.
  const { error } = storedResult.safeParse(JSON.parse(text));
  if (error) throw new Error(`The method gave a ${error.issues[0].path.join(".")} that a result cannot hold.`);
  writeAtomically(file, text);
}

function compactAxis(x: number[]): number[] | { start: number; step: number } {
  const [start, step] = [x[0], x[1] - x[0]];
  const isEven = x.length > 3 && Number.isFinite(step) && x.every((value, index) => value === start + index * step);
  return isEven ? { start, step } : x;
}

export function readResult(file: string): RunResult {
  const bytes = readFileSync(file);
  let content: { version?: unknown } | null;
  try {
    content = JSON.parse(decodeText(bytes, file)) as typeof content;
  } catch {
    throw new DamagedFile(RESULT, file, "it is not whole JSON");
  }
  requireReadableVersion(RESULT, file, content?.version);
  const parsed = storedResult.safeParse(content);
  if (!parsed.success)
    throw new DamagedFile(RESULT, file, `${parsed.error.issues[0].path.join(".")} is missing or wrong`);
  return parsed.data;
}

import { readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve, sep } from "node:path";
import { packageRoot } from "../../lib/support/paths";
import { ensurePython, withBytecodeCache } from "../../lib/support/python";
import { runTool } from "./tool";

/** Run only when named: they take long, or need Chromium or Slurm. */
const APART = ["slow", "browser", "slurm", "package"].map((name) => join("test", name) + sep);

function testsAt(path: string): string[] {
  const full = resolve(packageRoot, path);
  const found = statSync(full, { throwIfNoEntry: false });
  if (!found) throw new Error(`There is no test file or folder ${path}.`);
  if (!found.isDirectory()) return [path];
  const names = readdirSync(full, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".test.ts"));
  return names.sort().map((name) => join(path, name));
}

/** `npm test [-- FILE|FOLDER... --node-test-flag=value...]` */
export async function test(args: string[]): Promise<number> {
  const flags = args.filter((arg) => arg.startsWith("-"));
  const paths = args.filter((arg) => !arg.startsWith("-"));
  const files =
    paths.length > 0
      ? paths.flatMap(testsAt)
      : testsAt("test").filter((file) => !APART.some((folder) => file.startsWith(folder)));
  if (files.length === 0) throw new Error(`There is no *.test.ts file in ${paths.join(", ")}.`);
  // Ahead of the tests, so that no test's time limit has to cover a download.
  if (paths.length === 0)
    await Promise.all((["simulators", "oracles", "jupyter"] as const).map((tier) => ensurePython(tier)));
  const concurrency = `--test-concurrency=${Math.min(availableParallelism(), 8)}`;
  return runTool(
    process.execPath,
    ["--import", "tsx", "--test", concurrency, ...flags, ...files],
    withBytecodeCache(process.env),
  );
}

import { ensurePython, isolatedPythonEnv } from "../../lib/support/python";
import { allNotebooks, cellLintErrors, cellTypeErrors, formatCells } from "./cells";
import { runPackage, runTool } from "./tool";

type Step = () => Promise<number>;

const prettier =
  (mode: string): Step =>
  () =>
    runPackage("prettier/bin/prettier.cjs", [mode, "--log-level=warn", "."]);

function pythonTool(...args: string[]): Step {
  return async () => runTool(await ensurePython("lint"), ["-m", ...args], isolatedPythonEnv());
}

function onCells(check: (notebooks: string[]) => Promise<string[]>): Step {
  return async () => {
    const problems = await check(allNotebooks());
    for (const problem of problems) process.stdout.write(`${problem}\n`);
    return problems.length;
  };
}

/** Runs every step even after one fails, so that one pass shows all that there is to mend. */
async function runSteps(steps: Record<string, Step>): Promise<number> {
  const failed: string[] = [];
  for (const [name, step] of Object.entries(steps)) {
    process.stderr.write(`${name} ...\n`);
    if ((await step()) !== 0) failed.push(name);
  }
  process.stderr.write(failed.length > 0 ? `Failed: ${failed.join("; ")}.\n` : "No problems.\n");
  return failed.length > 0 ? 1 : 0;
}

export function lint(): Promise<number> {
  return runSteps({
    ESLint: () => runPackage("eslint/bin/eslint.js", ["--max-warnings=0", "--ignore-pattern=.tools/", "."]),
    "ESLint on notebook cells": onCells(cellLintErrors),
    Prettier: prettier("--check"),
    "Prettier on notebook cells": onCells((notebooks) => formatCells(notebooks, false)),
    "Ruff's linter": pythonTool("ruff", "check", "--quiet"),
    "Ruff's formatter": pythonTool("ruff", "format", "--check"),
  });
}

export function format(): Promise<number> {
  return runSteps({
    Prettier: prettier("--write"),
    "Prettier on notebook cells": onCells((notebooks) => formatCells(notebooks, true)),
    "Ruff's import order": pythonTool("ruff", "check", "--quiet", "--select=I", "--fix"),
    "Ruff's formatter": pythonTool("ruff", "format"),
  });
}

export function typecheck(): Promise<number> {
  return runSteps({
    TypeScript: () => runPackage("typescript/bin/tsc", ["--noEmit"]),
    "TypeScript on notebook cells": onCells(cellTypeErrors),
    mypy: pythonTool("mypy"),
  });
}

// Notebook cells are source too. Each notebook is written out as one module, which the usual tools then check.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { writeAtomically } from "../../lib/support/atomic";
import { withLock } from "../../lib/support/lock";
import { packageRoot } from "../../lib/support/paths";
import { readNotebook, serialiseNotebook, textOf } from "../notebook/document";

const CELLS_CONFIG = {
  compilerOptions: {
    target: "ES2022",
    lib: ["ES2022"],
    module: "ESNext",
    moduleResolution: "Bundler",
    moduleDetection: "force",
    types: ["node"],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  },
};

interface CellModule {
  readonly file: string;
  /** For each line of the module, its notebook, cell and line. */
  readonly places: readonly string[];
}

export function allNotebooks(): string[] {
  const folder = join(packageRoot, "notebooks");
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".ipynb")) : [];
  return names.sort().map((name) => join(folder, name));
}

function writeModule(notebook: string, folder: string): CellModule {
  const lines = readNotebook(notebook).cells.flatMap((cell, index) =>
    (cell.cell_type === "code" ? textOf(cell.source).split("\n") : []).map((text, line) => ({
      text,
      place: `${basename(notebook)}, cell ${index + 1}, line ${line + 1}`,
    })),
  );
  const file = join(folder, `${basename(notebook, ".ipynb")}.ts`);
  writeAtomically(file, lines.map(({ text }) => `${text}\n`).join(""));
  return { file, places: lines.map(({ place }) => place) };
}

async function problemsOfEach(
  notebooks: readonly string[],
  createCheck: (files: string[], folder: string) => (module: CellModule) => Promise<string[]>,
): Promise<string[]> {
  if (notebooks.length === 0) return [];
  const folder = join(packageRoot, ".tools", "cells");
  return withLock(`${folder}.lock`, async () => {
    try {
      writeAtomically(join(folder, "tsconfig.json"), JSON.stringify(CELLS_CONFIG));
      const modules = notebooks.map((notebook) => writeModule(notebook, folder));
      const check = createCheck(
        modules.map(({ file }) => file),
        folder,
      );
      const problems: string[] = [];
      for (const module of modules) problems.push(...(await check(module)));
      return problems;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}

/** Checks strictly, which the kernel does not. */
export async function cellTypeErrors(notebooks: readonly string[]): Promise<string[]> {
  const { default: ts } = await import("typescript");
  return problemsOfEach(notebooks, (files, folder) => {
    const { options } = ts.parseJsonConfigFileContent(CELLS_CONFIG, ts.sys, folder);
    const program = ts.createProgram(files, options);
    return async ({ file, places }) =>
      ts.getPreEmitDiagnostics(program, program.getSourceFile(file)).map((error) => {
        const line = error.file?.getLineAndCharacterOfPosition(error.start ?? 0).line ?? 0;
        return `${places[line] ?? places.at(-1)}: ${ts.flattenDiagnosticMessageText(error.messageText, "\n")}`;
      });
  });
}

export async function cellLintErrors(notebooks: readonly string[]): Promise<string[]> {
  const { ESLint } = await import("eslint");
  const eslint = new ESLint({ cwd: packageRoot });
  return problemsOfEach(notebooks, () => async ({ file, places }) => {
    const [{ messages }] = await eslint.lintFiles(file);
    return messages.map(({ line, message, ruleId }) => `${places[line - 1] ?? places.at(-1)}: ${message} (${ruleId})`);
  });
}

/** Names the cells that Prettier would change or cannot read; with `write`, it changes those that it can. */
export async function formatCells(notebooks: readonly string[], write: boolean): Promise<string[]> {
  const prettier = await import("prettier");
  const options = { ...(await prettier.resolveConfig(join(packageRoot, "package.json"))), parser: "typescript" };
  const problems: string[] = [];
  for (const file of notebooks) {
    const notebook = readNotebook(file);
    let isChanged = false;
    for (const [index, cell] of notebook.cells.entries()) {
      if (cell.cell_type !== "code") continue;
      const place = `${basename(file)}, cell ${index + 1}`;
      const formatted = await prettier.format(textOf(cell.source), options).catch(() => undefined);
      if (formatted === undefined) problems.push(`${place}: not valid TypeScript.`);
      else if (formatted.trimEnd() !== textOf(cell.source).trimEnd()) {
        if (!write) problems.push(`${place}: not formatted. Run "npm run format".`);
        cell.source = formatted.trimEnd();
        isChanged = true;
      }
    }
    if (write && isChanged) writeAtomically(file, serialiseNotebook(notebook));
  }
  return problems;
}

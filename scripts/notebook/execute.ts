import { spawn } from "node:child_process";
import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { type Interrupted, onStopSignals } from "../../lib/runs/signals";
import { writeAtomically } from "../../lib/support/atomic";
import { isCheckout, isInside, packageRoot, workspaceRoot } from "../../lib/support/paths";
import { type Notebook, readNotebook, serialiseNotebook, textOf } from "./document";
import { publishFolder } from "./publish";
import { ensureJupyter } from "./jupyter";
import type { KernelReport } from "./kernel";
import { cleared, withOutputs } from "./normalise";

export interface NotebookJob {
  readonly notebook: string;
  /** May be `notebook` itself. */
  readonly outputNotebook: string;
  readonly figuresDir: string;
  /** Added to the kernel's environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Keeps the files in `figuresDir` that this execution did not write. */
  readonly keepOtherFigures?: boolean;
}

/** Executes a notebook headless. Its output and figures are replaced only if every cell succeeds. */
export async function executeNotebook(job: NotebookJob): Promise<void> {
  const [notebook, outputNotebook] = [resolve(job.notebook), resolve(job.outputNotebook)];
  const source = cleared(readNotebook(notebook));
  const jupyter = await ensureJupyter();
  const folder = mkdtempSync(join(tmpdir(), "replicate-notebook-"));
  try {
    const figures = join(folder, "figures");
    mkdirSync(figures);
    writeAtomically(join(folder, "source.ipynb"), serialiseNotebook(source));
    const env = { ...jupyter.env, ...job.env, REPLICATE_FIGURES: figures };
    const workspace = job.env?.REPLICATE_WORKSPACE ?? workspaceRoot();
    const isOwn = isInside(notebook, workspace) && (isCheckout || !isInside(notebook, packageRoot));
    const cwd = isOwn ? dirname(notebook) : workspace;
    const report = await runNbconvert(jupyter.python, folder, { cwd, env });
    if (!report?.finished || !existsSync(join(folder, "executed.ipynb"))) {
      throw new Error(describeFailure(notebook, source, report, readFileSync(join(folder, "log"), "utf8")));
    }
    if (
      outputNotebook === notebook &&
      serialiseNotebook(cleared(readNotebook(notebook))) !== serialiseNotebook(source)
    ) {
      throw new Error(`${basename(notebook)} was edited while it ran, and is left as it is. Run the command again.`);
    }
    const executed = JSON.parse(readFileSync(join(folder, "executed.ipynb"), "utf8")) as Notebook;
    const folders = new Map([
      [homedir(), "~"],
      [packageRoot, "."],
      [workspace, "."],
      [figures, "figures"],
    ]);
    writeAtomically(outputNotebook, serialiseNotebook(withOutputs(source, executed, folders)));
    await publishFolder(figures, resolve(job.figuresDir), job.keepOtherFigures ?? false);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function runNbconvert(
  python: string,
  folder: string,
  { cwd, env }: { cwd: string; env: NodeJS.ProcessEnv },
): Promise<KernelReport | undefined> {
  const reportFile = join(folder, "report.json");
  const log = openSync(join(folder, "log"), "a");
  const child = spawn(python, [join(packageRoot, "python", "notebook", "execute.py"), folder], {
    cwd,
    env: { ...env, REPLICATE_KERNEL_REPORT: reportFile },
    stdio: ["pipe", log, log],
    // Out of reach of the terminal's Ctrl-C, and of a kill of our whole group, so that it can tidy up after us.
    detached: process.platform !== "win32",
  });
  closeSync(log);
  let interrupted: Interrupted | undefined;
  const stop = (reason: Interrupted): void => {
    interrupted = reason;
    child.kill("SIGKILL");
  };
  const stopListening = onStopSignals(stop, stop);
  await new Promise((ended, failed) => child.on("exit", ended).on("error", failed)).finally(stopListening);

  const text = existsSync(reportFile) ? readFileSync(reportFile, "utf8") : "";
  const report = text === "" ? undefined : (JSON.parse(text) as KernelReport);
  if (report && !report.finished) endGroup(report.pid);
  if (interrupted) throw interrupted;
  return report;
}

/** Ends the kernel and whatever its cells started. */
function endGroup(pid: number): void {
  try {
    process.kill(-pid, "SIGKILL");
  } catch {
    // Nothing of it is left.
  }
}

function describeFailure(file: string, notebook: Notebook, report: KernelReport | undefined, log: string): string {
  const name = basename(file);
  const lastOf = (text: string): string => text.trim().split("\n").slice(-30).join("\n");
  // The log holds the kernel's last words, such as running out of memory, and then nbconvert's traceback.
  const lastWords = log
    .split(/^(?:Kernel died|Traceback \(most recent)/m)[0]
    .trim()
    .slice(0, 2000);
  if (!report || report.finished)
    return `Jupyter could not execute ${name}:\n${report ? lastOf(log) : lastWords || lastOf(log)}`;

  const executable = notebook.cells.filter((cell) => cell.cell_type === "code" && textOf(cell.source).trim() !== "");
  const cell = executable[report.execution - 1] as (typeof executable)[number] | undefined;
  const firstLine = cell && textOf(cell.source).trim().split("\n")[0].slice(0, 80);
  const place = cell ? `in cell ${notebook.cells.indexOf(cell) + 1} (${firstLine})` : "before its first cell";
  const withoutKernelFrames = report.failure?.replace(
    /^\s+at .*(node:|tslab|evalmachine|notebook.kernel\.js).*\n?/gm,
    "",
  );
  return `${name} failed ${place}:\n${(withoutKernelFrames ?? `The kernel died. ${lastWords}`).trim()}`;
}

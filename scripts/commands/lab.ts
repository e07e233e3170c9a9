import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../lib/support/errors";
import { workspaceRoot } from "../../lib/support/paths";
import { ensureJupyter } from "../notebook/jupyter";
import { runTool } from "../tasks/tool";

/** A kernel runs any code, so the server takes only local callers with its token. */
export async function lab(args: string[]): Promise<number> {
  if (!existsSync(join(workspaceRoot(), "notebooks"))) {
    throw new InputError(`There are no notebooks in ${workspaceRoot()}. "replicate init DIR" lays them out.`);
  }
  const { python, env } = await ensureJupyter();
  const token = process.env.JUPYTER_TOKEN || randomBytes(24).toString("hex");
  const settings = [
    "--ServerApp.ip=127.0.0.1",
    `--ServerApp.root_dir=${workspaceRoot()}`,
    "--ServerApp.allow_root=True",
    "--LabApp.default_url=/lab/tree/notebooks",
    "--LabApp.extension_manager=readonly",
    "--MappingKernelManager.default_kernel_name=tslab",
    "--KernelSpecManager.allowed_kernelspecs=tslab",
  ];
  // Jupyter hides a token that it was given.
  process.stderr.write(`JupyterLab's token: ${token}\n`);
  return runTool(python, ["-m", "jupyterlab", ...settings, ...args], { ...env, JUPYTER_TOKEN: token });
}

export function register(program: Command): void {
  program
    .command("lab")
    .description("open the notebooks in JupyterLab")
    .argument("[flags...]", "passed on to JupyterLab")
    .allowUnknownOption()
    .action(async (flags: string[]) => void (process.exitCode = await lab(flags)));
}

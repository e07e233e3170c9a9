import { randomBytes } from "node:crypto";
import { packageRoot } from "../../lib/support/paths";
import { ensureJupyter } from "../notebook/jupyter";
import { runTool } from "./tool";

/** `npm run lab [-- JUPYTER FLAGS]`. A kernel runs any code, so the server takes only local callers with its token. */
export async function lab(args: string[]): Promise<number> {
  const { python, env } = await ensureJupyter();
  const token = process.env.JUPYTER_TOKEN || randomBytes(24).toString("hex");
  const settings = [
    "--ServerApp.ip=127.0.0.1",
    `--ServerApp.root_dir=${packageRoot}`,
    "--ServerApp.allow_root=True",
    "--LabApp.default_url=/lab/tree/notebooks",
    "--MappingKernelManager.default_kernel_name=tslab",
    "--KernelSpecManager.allowed_kernelspecs=tslab",
  ];
  // Jupyter hides a token that it was given.
  process.stderr.write(`JupyterLab's token: ${token}\n`);
  return runTool(python, ["-m", "jupyterlab", ...settings, ...args], { ...env, JUPYTER_TOKEN: token });
}

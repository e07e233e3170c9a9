import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { writeAtomically } from "../../lib/support/atomic";
import { isCheckout, packageRoot, toolsRoot, workspaceRoot } from "../../lib/support/paths";
import { ensurePython, isolatedPythonEnv } from "../../lib/support/python";
import { moduleFolders } from "./imports";

export const KERNEL = { display_name: "TypeScript", language: "typescript", name: "tslab" } as const;

const home = join(toolsRoot(), "jupyter");
const kernelFile = join(home, "data", "kernels", KERNEL.name, "kernel.json");
const defaultsFile = join(home, "config", "labconfig", "default_setting_overrides.json");

/** Otherwise JupyterLab opens with a question about news. */
const LAB_DEFAULTS = { "@jupyterlab/apputils-extension:notification": { fetchNews: "false", checkForUpdates: false } };

/** In a checkout the kernel starts through set-up, so restarting it picks up changes to the library. */
function kernelSpec(): string {
  const program = isCheckout
    ? [join(packageRoot, "scripts", "setup", "launch.js"), "kernel"]
    : [join(__dirname, "kernel.js")];
  const argv = [process.execPath, ...program, "{connection_file}"];
  return JSON.stringify({ argv, display_name: KERNEL.display_name, language: KERNEL.language }, null, 2);
}

/** Whether the kernel is registered for this Node and this place of the checkout. */
export function isKernelRegistered(): boolean {
  return existsSync(kernelFile) && readFileSync(kernelFile, "utf8") === kernelSpec();
}

/** Installs Jupyter and registers the kernel. Under the returned `env`, Jupyter keeps its files in `.tools/`. */
export async function ensureJupyter(): Promise<{ python: string; env: NodeJS.ProcessEnv }> {
  const python = await ensurePython("jupyter");
  if (!isKernelRegistered()) writeAtomically(kernelFile, kernelSpec());
  if (!existsSync(defaultsFile)) writeAtomically(defaultsFile, JSON.stringify(LAB_DEFAULTS));
  const env = {
    ...isolatedPythonEnv(),
    REPLICATE_WORKSPACE: workspaceRoot(),
    REPLICATE_TOOLS: toolsRoot(),
    NODE_PATH: moduleFolders().join(delimiter),
    JUPYTER_PATH: join(home, "data"),
    JUPYTER_DATA_DIR: join(home, "data"),
    JUPYTER_CONFIG_DIR: join(home, "config"),
    IPYTHONDIR: join(home, "ipython"),
  };
  return { python, env };
}

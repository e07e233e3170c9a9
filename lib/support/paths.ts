import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";

/** Marks a folder that `replicate init` laid out. */
export const WORKSPACE_FILE = "replicate.json";

/** The nearest of `folder` and those above it that holds `name`. */
function folderWith(name: string, folder: string): string | undefined {
  if (existsSync(join(folder, name))) return folder;
  return dirname(folder) === folder ? undefined : folderWith(name, dirname(folder));
}

export function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The checkout or the installed package, whether this file runs from `lib/` or from the build in `dist/`. */
export const packageRoot: string = folderWith("package.json", __dirname) ?? __dirname;

/** npm never packs a lock file. An installed package is only read. */
export const isCheckout: boolean = existsSync(join(packageRoot, "package-lock.json"));

/** The folder that holds `data/`, `figures/`, `notebooks/` and `out/`. */
export function workspaceRoot(): string {
  const chosen = process.env.REPLICATE_WORKSPACE || folderWith(WORKSPACE_FILE, process.cwd());
  return resolve(chosen ?? (isCheckout ? packageRoot : "."));
}

/** Where a user has no copy of their own, the package's stored results and notebooks stand in. */
export function borrowsFromPackage(): boolean {
  return !isCheckout && !existsSync(join(workspaceRoot(), WORKSPACE_FILE));
}

/** What is installed on first need. The workspaces within one project share it. */
export function toolsRoot(): string {
  if (process.env.REPLICATE_TOOLS) return resolve(process.env.REPLICATE_TOOLS);
  const [project] = isCheckout ? [packageRoot] : packageRoot.split(`${sep}node_modules${sep}`);
  return join(isCheckout || isInside(workspaceRoot(), project) ? project : workspaceRoot(), ".tools");
}

// The notebooks that there are, and where each is read from.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { borrowsFromPackage, packageRoot, workspaceRoot } from "../../lib/support/paths";

export const TOUR = "00-tour";

/** A file of the workspace, or the package's where that stands in. */
export function ownOrPackaged(...path: string[]): string {
  const own = join(workspaceRoot(), ...path);
  return !existsSync(own) && borrowsFromPackage() ? join(packageRoot, ...path) : own;
}

export const notebookFile = (id: string): string => ownOrPackaged("notebooks", `${id}.ipynb`);

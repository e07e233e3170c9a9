import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

function findPackageRoot(folder: string): string {
  if (existsSync(join(folder, "package.json"))) return folder;
  if (dirname(folder) === folder) throw new Error("The library is not inside its package: package.json is missing.");
  return findPackageRoot(dirname(folder));
}

/** The checkout, whether this file runs from `lib/` or from the build in `dist/`. */
export const packageRoot: string = findPackageRoot(__dirname);

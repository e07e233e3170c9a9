// Lets cells import the library and TensorFlow.js from any folder, and keeps the kernel's compiler to what they need.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { packageRoot } from "../../lib/support/paths";

const load = createRequire(__filename);

/** For the kernel's NODE_PATH. */
export const moduleFolders = (): string[] =>
  (load.resolve.paths("rl-replications") ?? []).filter((folder) => existsSync(folder));

interface Compiler {
  createWatchCompilerHost(files: string[], options: object, ...rest: unknown[]): unknown;
}

/** Call before tslab is loaded. Its compiler's options cannot be set in any other way. */
export function configureCompiler(): void {
  const file = createRequire(load.resolve("tslab")).resolve("@tslab/typescript-for-tslab");
  const compiler = load(file) as Compiler;
  const folderOf = (name: string): string => dirname(load.resolve(`${name}/package.json`));
  const own = {
    types: ["node"],
    typeRoots: [dirname(folderOf("@types/node"))],
    paths: {
      "rl-replications": [join(packageRoot, "dist", "lib", "index.d.ts")],
      "@tensorflow/tfjs": [folderOf("@tensorflow/tfjs")],
    },
    pathsBasePath: packageRoot,
  };
  const createWatchCompilerHost: Compiler["createWatchCompilerHost"] = (files, options, ...rest) =>
    compiler.createWatchCompilerHost(files, { ...options, ...own }, ...rest);
  (load.cache[file] as NodeJS.Module).exports = { ...compiler, createWatchCompilerHost };
}

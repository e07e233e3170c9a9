// npm packages that cannot be plain dependencies. ONNX Runtime's install script would download a CUDA provider for
// everyone, Danfo.js installs only with overrides, which npm does not pass on, and TensorFlow's binding is for GPUs.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { writeAtomically } from "./atomic";
import { tryLock } from "./lock";
import { npmCall } from "./npm";
import { isCheckout, packageRoot, toolsRoot } from "./paths";

export type Addon = "onnxruntime-node" | "danfojs-node" | "@tensorflow/tfjs-node-gpu";

export interface Manifest {
  readonly version: string;
  readonly engines: { readonly node: string };
  readonly dependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
  readonly overrides: Readonly<Record<string, unknown>>;
}

export const manifest = (folder: string = packageRoot): Manifest =>
  JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;

/** The binding's version is that of TensorFlow.js. */
export const addonVersion = (name: Addon): string =>
  manifest().devDependencies[name] ?? manifest().dependencies["@tensorflow/tfjs"];

const comesWithCheckout = (name: Addon): boolean => isCheckout && name in manifest().devDependencies;
const projectOf = (name: Addon): string =>
  comesWithCheckout(name)
    ? packageRoot
    : join(toolsRoot(), "npm", `${name.replace(/^.*\//, "")}-${addonVersion(name)}`);

export const addonFolder = (name: Addon): string => join(projectOf(name), "node_modules", name);

/** The stamp is written last, so it vouches for a whole install. */
export const hasAddon = (name: Addon): boolean =>
  comesWithCheckout(name) || existsSync(join(projectOf(name), "installed"));

function install(name: Addon): void {
  const project = projectOf(name);
  const needsScript = name === "@tensorflow/tfjs-node-gpu";
  process.stderr.write(`Installing the "${name}" packages in .tools/ ...\n`);
  rmSync(project, { recursive: true, force: true });
  const wanted = {
    ...{ private: true, dependencies: { [name]: addonVersion(name) }, allowScripts: { [name]: needsScript } },
    overrides: { [name]: manifest().overrides[name] },
  };
  writeAtomically(join(project, "package.json"), JSON.stringify(wanted));
  const { command, args, shell } = npmCall(["install", "--prefix=.", `--ignore-scripts=${!needsScript}`]);
  const { status, stderr, error } = spawnSync(command, args, { cwd: project, shell, encoding: "utf8" });
  if (status !== 0) {
    const report = error?.message ?? stderr.trim().split("\n").slice(-12).join("\n");
    throw new Error(
      `Installing ${name} failed. Check the network, and run the command again. npm reported:\n${report}`,
    );
  }
  writeAtomically(join(project, "installed"), "");
}

/** Synchronous, as a compiled function is. Any number of processes may call it at once. */
export function ensureAddon(name: Addon): string {
  while (!hasAddon(name)) {
    const lock = tryLock(`${projectOf(name)}.lock`);
    if (!lock) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    try {
      if (lock && !hasAddon(name)) install(name);
    } finally {
      lock?.release();
    }
  }
  return addonFolder(name);
}

export const loadAddon = (name: Addon, ...path: string[]): unknown =>
  createRequire(__filename)(join(ensureAddon(name), ...path));

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { cpus } from "node:os";
import { join } from "node:path";
import { addonVersion, manifest } from "../support/addons";
import { packageRoot } from "../support/paths";

/** The machine and the code that made a result. */
export interface Provenance {
  readonly hardware: { readonly cpu: string; readonly platform: string };
  readonly versions: Readonly<Record<string, string>>;
  /** With "+changes" if `lib/` differed from it; null outside a git checkout. */
  readonly commit: string | null;
}

let known: Provenance | undefined;

export function provenance(): Provenance {
  known ??= {
    hardware: { cpu: cpus()[0]?.model.trim() ?? "unknown", platform: `${process.platform}-${process.arch}` },
    versions: {
      library: manifest().version,
      node: process.versions.node,
      onnxruntime: addonVersion("onnxruntime-node"),
      tfjs: installedVersion("@tensorflow/tfjs"),
    },
    commit: currentCommit(),
  };
  return known;
}

function installedVersion(name: string): string {
  const folders = (createRequire(__filename).resolve.paths(name) ?? []).map((folder) => join(folder, name));
  const folder = folders.find((candidate) => existsSync(join(candidate, "package.json")));
  return folder ? manifest(folder).version : "unknown";
}

function currentCommit(): string | null {
  // Inside someone else's repository, git would answer with their commit.
  if (!existsSync(join(packageRoot, ".git"))) return null;
  const git = (...args: string[]): string =>
    execFileSync("git", ["--no-optional-locks", ...args], { cwd: packageRoot, encoding: "utf8", stdio: "pipe" }).trim();
  try {
    return git("rev-parse", "--short=12", "HEAD") + (git("status", "--porcelain", "--", "lib") ? "+changes" : "");
  } catch {
    return null;
  }
}

import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "./atomic";
import { withLock, type Lock } from "./lock";
import { isCheckout, packageRoot, toolsRoot } from "./paths";

export const PYTHON_TIERS = ["jupyter", "simulators", "oracles", "peers", "lint"] as const;
export type PythonTier = (typeof PYTHON_TIERS)[number];

export interface SystemPython {
  readonly executable: string;
  readonly version: string;
}

export interface TierStatus {
  /** `outdated`: its pins or its Python changed, or its install was interrupted. */
  readonly state: "ready" | "missing" | "outdated";
  readonly python: string;
  readonly minimumVersion: string;
}

const COMMANDS = ["python3", "python", "python3.13", "python3.12", "python3.11", "python3.14", "python3.10", "py"];

/**
 * Containers often forbid bytecode beside the sources, and each start then compiles NumPy and Gymnasium anew, which
 * takes seconds. There it goes to a folder of our own, as it does where the sources are an installed package's.
 */
export function withBytecodeCache(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { PYTHONDONTWRITEBYTECODE: isForbidden, ...others } = env;
  return isForbidden || !isCheckout ? { ...others, PYTHONPYCACHEPREFIX: join(toolsRoot(), "bytecode") } : env;
}

/** The user's own Python settings must not let packages from elsewhere in, or send ours elsewhere. */
export function isolatedPythonEnv(env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const leaks = ["PYTHONHOME", "PYTHONPATH", "PIP_TARGET", "PIP_PREFIX"];
  const kept = Object.entries(env).filter(([name]) => !leaks.includes(name));
  return withBytecodeCache({ ...Object.fromEntries(kept), PIP_USER: "0", PYTHONUTF8: "1" });
}

function probe(command: string): SystemPython | undefined {
  const script = "import sys; print('%d.%d.%d' % sys.version_info[:3]); print(sys.executable)";
  const { status, stdout } = spawnSync(command, ["-c", script], { encoding: "utf8", env: isolatedPythonEnv() });
  const [version, executable] = status === 0 ? stdout.trim().split(/\r?\n/) : [];
  return executable && /^\d+\.\d+\.\d+$/.test(version) ? { version, executable } : undefined;
}

/** The first Python of at least version `minimum`: the one that REPLICATE_PYTHON names, or else one on the PATH. */
export function findPython(minimum: string): SystemPython {
  const chosen = process.env.REPLICATE_PYTHON;
  let tooOld: SystemPython | undefined;
  for (const command of chosen ? [chosen] : COMMANDS) {
    const found = probe(command);
    if (found && found.version.localeCompare(minimum, "en", { numeric: true }) >= 0) return found;
    tooOld ??= found;
  }
  const absent = chosen ? `REPLICATE_PYTHON (${chosen}) does not run as Python` : "none is on the PATH";
  const problem = tooOld ? `${tooOld.executable} is ${tooOld.version}` : absent;
  throw new Error(
    `Python ${minimum} or later is needed, but ${problem}. Install it, or set REPLICATE_PYTHON to its interpreter.`,
  );
}

interface TierFiles {
  readonly folder: string;
  readonly python: string;
  readonly requirements: string;
  /** Written last, so that it vouches for a whole install. */
  readonly stamp: string;
}

function filesOf(tier: PythonTier, root: string): TierFiles {
  const folder = join(root === packageRoot ? toolsRoot() : join(root, ".tools"), "python", tier);
  return {
    folder,
    python: process.platform === "win32" ? join(folder, "Scripts", "python.exe") : join(folder, "bin", "python"),
    requirements: join(root, "python", "requirements", `${tier}.txt`),
    stamp: join(folder, "installed"),
  };
}

/** It holds no path: everything runs as `python -m`, which keeps working when the checkout moves. */
function stampOf({ python, requirements }: TierFiles): string {
  const minorVersion = probe(python)?.version.replace(/\.\d+$/, "");
  return `${minorVersion} ${createHash("sha256").update(readFileSync(requirements)).digest("hex")}\n`;
}

/** Looks at a tier's environment without changing it. */
export function tierStatus(tier: PythonTier, root: string = packageRoot): TierStatus {
  const files = filesOf(tier, root);
  const minimumVersion = /^# Needs Python (\d+\.\d+)/.exec(readFileSync(files.requirements, "utf8"))?.[1] ?? "3.9";
  const isReady = existsSync(files.stamp) && readFileSync(files.stamp, "utf8") === stampOf(files);
  const state = isReady ? "ready" : existsSync(files.folder) ? "outdated" : "missing";
  return { state, python: files.python, minimumVersion };
}

/** Runs one step of an install, and gives the end of its output if it failed. */
function failureOf(python: string, args: readonly string[], lock: Lock): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const child = spawn(python, args, { env: isolatedPythonEnv(), stdio: ["ignore", "pipe", "pipe"] });
    if (child.pid !== undefined) lock.shareWith(child.pid);
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += String(chunk)));
    child.on("error", reject);
    child.on("close", (code) => resolve(code === 0 ? undefined : output.trim().split("\n").slice(-12).join("\n")));
  });
}

async function install(tier: PythonTier, root: string, lock: Lock): Promise<void> {
  const { state, minimumVersion } = tierStatus(tier, root);
  if (state === "ready") return;
  const system = findPython(minimumVersion);
  const files = filesOf(tier, root);
  const action = state === "missing" ? "Installing" : "Reinstalling";
  const size = tier === "peers" ? " (several gigabytes)" : "";
  process.stderr.write(`${action} the "${tier}" packages${size} for Python ${system.version} in .tools/ ...\n`);
  rmSync(files.stamp, { force: true });
  rmSync(files.folder, { recursive: true, force: true });

  const venvFailure = await failureOf(system.executable, ["-m", "venv", files.folder], lock);
  if (venvFailure !== undefined) {
    const remedy = /ensurepip|No module named/.test(venvFailure)
      ? "Install its venv module (Debian and Ubuntu: sudo apt install python3-venv), and run the command again."
      : "It reported:";
    throw new Error(`${system.executable} cannot create a virtual environment. ${remedy}\n${venvFailure}`);
  }
  // The file pins every dependency, so there is nothing to resolve.
  const options = ["--no-deps", "--no-compile", "--no-input", "--quiet", "--disable-pip-version-check"];
  const pipFailure = await failureOf(
    files.python,
    ["-m", "pip", "install", ...options, "-r", files.requirements],
    lock,
  );
  if (pipFailure !== undefined) {
    throw new Error(
      `Installing python/requirements/${tier}.txt for Python ${system.version} failed. Check the network and run ` +
        `the command again, or set REPLICATE_PYTHON to another Python. pip reported:\n${pipFailure}`,
    );
  }
  writeAtomically(files.stamp, stampOf(files));
}

/**
 * The interpreter of a tier's own virtual environment in `.tools/`, which is installed or repaired first if need be.
 * Any number of processes may call this at once.
 */
export async function ensurePython(tier: PythonTier, root: string = packageRoot): Promise<string> {
  const { state, python } = tierStatus(tier, root);
  if (state === "ready") return python;
  const onWait = (): void => void process.stderr.write(`Waiting for another install of the "${tier}" packages ...\n`);
  await withLock(`${filesOf(tier, root).folder}.lock`, (lock) => install(tier, root, lock), { onWait });
  return python;
}

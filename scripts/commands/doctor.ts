import { execFile } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, cpus } from "node:os";
import { promisify } from "node:util";
import type { Tensor } from "@tensorflow/tfjs";
import type { Command } from "commander";
import { arrayLimit, slurm } from "../../lib/runs/slurm/commands";
import { hasAddon, manifest } from "../../lib/support/addons";
import { messageOf } from "../../lib/support/errors";
import { borrowsFromPackage, isCheckout, packageRoot, workspaceRoot } from "../../lib/support/paths";
import { type PythonTier, findPython, isolatedPythonEnv, tierStatus } from "../../lib/support/python";
import { hasCudaProvider } from "../../lib/tensor/cuda";
import { DEVICES, type Device, currentDevice, setDevice } from "../../lib/tensor/device";
import { ndarray } from "../../lib/tensor/ndarray";
import { tensorflowFolder } from "../../lib/tensor/tensorflow";
import { isKernelRegistered } from "../notebook/jupyter";
import { aligned, print, printJson } from "./output";

interface Finding {
  /** `absent` is no fault: the part is optional, or is installed on first need. */
  readonly status: "ok" | "absent" | "failed";
  readonly detail: string;
}

const ok = (detail: string): Finding => ({ status: "ok", detail });
const absent = (detail: string): Finding => ({ status: "absent", detail });

async function outputOf(command: string, args: readonly string[]): Promise<string> {
  try {
    const options = { cwd: packageRoot, env: { MUJOCO_GL: "disable", ...isolatedPythonEnv() }, timeout: 120_000 };
    return (await promisify(execFile)(command, args, options)).stdout.trim();
  } catch (error) {
    const lines = ((error as { stderr?: string }).stderr || messageOf(error)).trim().split("\n");
    throw new Error(lines.find((line) => /^\w*Error\b/.test(line)) ?? lines.at(-1), { cause: error });
  }
}

function checkNode(): Finding {
  const minimum = manifest().engines.node.replace(">=", "");
  const { node } = process.versions;
  if (node.localeCompare(minimum, "en", { numeric: true }) < 0) throw new Error(`${node} is older than ${minimum}.`);
  return ok(`${node} on ${process.platform}-${process.arch}`);
}

async function checkPython(): Promise<Finding> {
  const { version, executable } = findPython(tierStatus("jupyter").minimumVersion);
  await outputOf(executable, ["-c", "import venv, ensurepip"]).catch(() => {
    throw new Error(`${executable} lacks its venv module (Debian and Ubuntu: sudo apt install python3-venv).`);
  });
  return ok(`${version} at ${executable}`);
}

/** Imports the tier's main modules, which shows more than that their files exist. */
async function checkTier(tier: PythonTier, modules: readonly string[], ownPython?: string): Promise<Finding> {
  const { state, python, minimumVersion } = tierStatus(tier);
  if (!ownPython && state !== "ready") {
    const what = state === "missing" ? "not installed" : "incomplete or out of date";
    try {
      findPython(minimumVersion);
    } catch (error) {
      return absent(`${what}. ${messageOf(error)}`);
    }
    return absent(`${what}; installs on first need`);
  }
  const script = [
    "import importlib, importlib.metadata as m, sys",
    "for name in sys.argv[1:]: importlib.import_module(name)",
    "print(', '.join(name + ' ' + m.version(name.replace('_', '-')) for name in sys.argv[1:]))",
  ].join("\n");
  const versions = await outputOf(ownPython || python, ["-B", "-c", script, ...modules]).catch((error: unknown) => {
    const remedy = ownPython ? `Install it for ${ownPython}` : `Delete .tools/python/${tier} to have it reinstalled`;
    throw new Error(`${messageOf(error)}. ${remedy}.`);
  });
  return ok(versions.split("\n").at(-1) ?? "");
}

async function checkKernel(): Promise<Finding> {
  const script =
    "require('zeromq'); const v = require('tslab').versions; `tslab ${v.tslab}, TypeScript ${v.typescript}`";
  const versions = await outputOf(process.execPath, ["-p", script]);
  return isKernelRegistered() ? ok(versions) : absent(`${versions}; registered with Jupyter on first need`);
}

/** Why a device is not there, if it is optional or comes on first need. */
function whyAbsent(device: Device): string | undefined {
  if (device === "cpu" && !hasAddon("onnxruntime-node")) return "ONNX Runtime is not installed; installs on first need";
  if (device === "cuda" && !hasCudaProvider()) return 'not installed; "replicate install cuda" gets it';
  if (device.startsWith("tensorflow") && !tensorflowFolder())
    return 'not installed; "replicate install tensorflow" gets it';
  return undefined;
}

async function checkSlurm(): Promise<Finding> {
  try {
    const version = (await slurm("sbatch", ["--version"])).trim();
    const partitions = (await slurm("sinfo", ["--noheader", "--format=%P"])).trim().split("\n");
    return ok(`${version}; partitions ${partitions.join(", ")}; arrays of up to ${await arrayLimit()} runs`);
  } catch (error) {
    // Slurm's commands may well be installed where there is no cluster.
    return absent(messageOf(error).split("\n").at(-1) ?? "");
  }
}

function checkWorkspace(): Finding {
  accessSync(workspaceRoot(), constants.W_OK);
  const source = isCheckout ? "a checkout" : "an installed package";
  return ok(
    `${workspaceRoot()}${borrowsFromPackage() ? ", with the package's results" : ""}; ${manifest().version} from ${source}`,
  );
}

function checkDevice(device: Device): Finding {
  const reason = whyAbsent(device);
  if (reason) return absent(reason);
  const before = currentDevice();
  setDevice(device);
  try {
    // Loaded here, so that an engine that cannot load is a finding.
    const { jit } = createRequire(__filename)("../../lib/tensor/jit") as typeof import("../../lib/tensor/jit");
    const square = jit((x: Tensor) => x.mul(x).sum());
    const result = square(ndarray([3, 4]));
    if (result.data[0] !== 25) throw new Error(`3² + 4² came out as ${result.data[0]}.`);
  } finally {
    setDevice(before);
  }
  const processor = `${cpus()[0]?.model.trim() ?? "unknown processor"}, ${availableParallelism()} cores`;
  return ok(device === "cpu" ? `computes on ${processor}` : "computes");
}

async function doctor({ json }: { json?: boolean }): Promise<void> {
  const simulators = ["gymnasium", "mujoco", "dm_control", "ogbench", "ale_py"];
  const examinations: Record<string, () => Finding | Promise<Finding>> = {
    node: checkNode,
    workspace: checkWorkspace,
    python: checkPython,
    jupyter: () => checkTier("jupyter", ["jupyterlab", "nbconvert", "plotly"]),
    kernel: checkKernel,
    simulators: () => checkTier("simulators", simulators, process.env.REPLICATE_SIMULATOR_PYTHON),
    ...Object.fromEntries(DEVICES.map((device) => [`device ${device}`, () => checkDevice(device)])),
    slurm: checkSlurm,
  };
  const checks: (Finding & { name: string })[] = [];
  for (const [name, examine] of Object.entries(examinations)) {
    try {
      checks.push({ name, ...(await examine()) });
    } catch (error) {
      checks.push({ name, status: "failed", detail: messageOf(error) });
    }
  }
  const isHealthy = checks.every(({ status }) => status !== "failed");
  if (json) printJson({ ok: isHealthy, checks });
  else print(...aligned(checks.map(({ name, status, detail }) => [name, status, detail])));
  if (!isHealthy) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command("doctor")
    .description("check Node, Python, the kernel, the simulators, the devices and Slurm, and install nothing")
    .option("--json", "print only JSON")
    .action(doctor);
}

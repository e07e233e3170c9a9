// Whether ONNX Runtime's CUDA provider is usable, and getting it.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { addonFolder, ensureAddon } from "../support/addons";
import { InputError } from "../support/errors";
import { encodeModel } from "./compiler/onnx";

/** Without the second entry, the runtime would quietly give the CPU whatever the GPU cannot do. */
export const CUDA_OPTIONS = { executionProviders: ["cuda"], extra: { session: { disable_cpu_ep_fallback: "1" } } };

const providerFile = (): string =>
  join(addonFolder("onnxruntime-node"), "bin", "napi-v6", "linux", "x64", "libonnxruntime_providers_cuda.so");

export const hasCudaProvider = (): boolean => existsSync(providerFile());

function requirePlatform(): void {
  if (process.platform === "linux" && process.arch === "x64") return;
  throw new InputError(`The device "cuda" needs Linux on x86-64, and this is ${process.platform}-${process.arch}.`);
}

const TRIAL = `
  const [folder, model, options] = process.argv.slice(1);
  const { InferenceSession, Tensor } = require(folder);
  InferenceSession.create(Buffer.from(model, "base64"), JSON.parse(options))
    .then((session) => session.run({ x: new Tensor(Float32Array.of(3)) }))
    .then(({ y }) => console.log(y.data[0]), (error) => console.log(error.message));`;

let isKnownToWork = false;

/** Tries it in another process, since the runtime gives its reason only to a promise, and a bad driver may crash. */
export function requireCuda(): void {
  if (isKnownToWork) return;
  requirePlatform();
  if (!hasCudaProvider()) {
    throw new InputError('The device "cuda" needs ONNX Runtime\'s CUDA provider. Run "replicate install cuda".');
  }
  const [x, y] = ["x", "y"].map((name) => ({ name, shape: [1], dtype: "float32" as const }));
  const operators = [{ op: "Mul", inputs: ["x", "x"], outputs: ["y"], attributes: {} }];
  const model = Buffer.from(encodeModel({ operators, constants: [], inputs: [x], outputs: [y] })).toString("base64");
  const args = ["-e", TRIAL, addonFolder("onnxruntime-node"), model, JSON.stringify(CUDA_OPTIONS)];
  const { stdout, signal } = spawnSync(process.execPath, args, { encoding: "utf8", timeout: 120_000 });
  isKnownToWork = stdout.trim() === "9";
  if (isKnownToWork) return;
  const missing = /(\S+\.so[.\d]*): cannot open shared object file/.exec(stdout)?.[1];
  const reason = missing
    ? `${missing} is missing. Install NVIDIA's driver, CUDA and cuDNN, or add their folder to LD_LIBRARY_PATH.`
    : `ONNX Runtime reported: ${stdout.trim().slice(-400) || `nothing, and ended with ${signal ?? "an error"}`}`;
  throw new InputError(`The device "cuda" is not usable. ${reason}`);
}

/** Runs the install script that is otherwise skipped. It downloads the provider from Microsoft's NuGet package. */
export function installCuda(): void {
  requirePlatform();
  if (hasCudaProvider()) return;
  const env = { ...process.env, ONNXRUNTIME_NODE_INSTALL: "true" };
  const script = join(ensureAddon("onnxruntime-node"), "script", "install.js");
  const { stderr } = spawnSync(process.execPath, [script], { env, encoding: "utf8" });
  if (hasCudaProvider()) return;
  const reason = /^\w*Error.*/m.exec(stderr)?.[0] ?? stderr.trim();
  throw new Error(`Downloading the CUDA provider from nuget.org failed. Check the network. ${reason}`);
}

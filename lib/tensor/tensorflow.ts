// TensorFlow's own library as the back end of eager operations.
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import * as tf from "@tensorflow/tfjs";
import { addonFolder, hasAddon } from "../support/addons";
import { InputError, messageOf } from "../support/errors";

const [BACKEND, PACKAGE] = ["tensorflow", "@tensorflow/tfjs-node-gpu"] as const;

/** REPLICATE_TENSORFLOW names a tfjs-node package of the user's own, such as one built for another CUDA. */
export function tensorflowFolder(): string | undefined {
  if (process.env.REPLICATE_TENSORFLOW) return resolve(process.env.REPLICATE_TENSORFLOW);
  return hasAddon(PACKAGE) ? addonFolder(PACKAGE) : undefined;
}

function load(folder: string): void {
  const [ours, theirs] = [createRequire(__filename), createRequire(join(folder, "package.json"))];
  // A second copy of TensorFlow.js would register its own gradients over the ones that we have mended.
  ours.cache[theirs.resolve("@tensorflow/tfjs")] = ours.cache[ours.resolve("@tensorflow/tfjs")];
  // The binding's wrapper calls two functions that Node 23 removed.
  const util = ours("node:util") as Record<string, unknown>;
  util.isNullOrUndefined ??= (value: unknown): boolean => value === null || value === undefined;
  util.isArray ??= Array.isArray;
  theirs(folder);
}

let before: string | undefined;

export function useTensorflow(needsGpu: boolean): void {
  const [name, folder] = [needsGpu ? "tensorflow" : "tensorflow-cpu", tensorflowFolder()];
  if (!folder) throw new InputError(`The device "${name}" needs ${PACKAGE}. Run "replicate install tensorflow".`);
  tf.backend();
  before ??= tf.getBackend();
  try {
    // The library reads this once, and would otherwise take a GPU that was not asked for.
    if (!needsGpu && !tf.findBackendFactory(BACKEND)) process.env.CUDA_VISIBLE_DEVICES = "-1";
    if (!tf.findBackendFactory(BACKEND)) load(folder);
    void tf.setBackend(BACKEND);
    if (tf.getBackend() !== BACKEND) throw new Error("Its back end did not start.");
    if ((tf.backend() as unknown as { isUsingGpuDevice: boolean }).isUsingGpuDevice === needsGpu) return;
    throw new Error(
      needsGpu
        ? "TensorFlow found no GPU. It needs NVIDIA's driver, CUDA 11 and cuDNN 8. --device tensorflow-cpu does without."
        : "TensorFlow has taken a GPU in this process already.",
    );
  } catch (error) {
    leaveTensorflow();
    throw new InputError(`The device "${name}" is not usable. ${messageOf(error).split("\n")[0]}`, { cause: error });
  }
}

export function leaveTensorflow(): void {
  if (before !== undefined) void tf.setBackend(before);
  before = undefined;
}

import { unknownName } from "../support/errors";
import { requireCuda } from "./cuda";
import { leaveTensorflow, useTensorflow } from "./tensorflow";

/**
 * `cpu` and `cuda` run compiled graphs on ONNX Runtime. The others run each operation in turn: `eager` on TensorFlow.js's
 * current back end, `tensorflow` on TensorFlow's own library with a GPU, and `tensorflow-cpu` on it without one.
 */
export const DEVICES = ["cpu", "eager", "cuda", "tensorflow", "tensorflow-cpu"] as const;
export type Device = (typeof DEVICES)[number];

let device: Device = "cpu";

export function currentDevice(): Device {
  return device;
}

export const isCompiled = (): boolean => device === "cpu" || device === "cuda";

export function deviceNamed(name: string): Device {
  const known = DEVICES.find((candidate) => candidate === name);
  if (known === undefined) throw unknownName("device", name, DEVICES);
  return known;
}

/** Chooses where every `jit` function of this process runs from now on. One that is not usable is refused. */
export function setDevice(name: string): void {
  const chosen = deviceNamed(name);
  if (chosen === "cuda") requireCuda();
  if (chosen === "tensorflow" || chosen === "tensorflow-cpu") useTensorflow(chosen === "tensorflow");
  else leaveTensorflow();
  device = chosen;
}

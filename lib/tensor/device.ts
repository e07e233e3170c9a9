import { InputError, unknownName } from "../support/errors";

/** `cpu` runs compiled graphs on ONNX Runtime; `eager` runs each operation on TensorFlow.js's current back end. */
export const DEVICES = ["cpu", "eager"] as const;
export type Device = (typeof DEVICES)[number];

const PLANNED_DEVICES: readonly string[] = ["cuda", "tensorflow"];

let device: Device = "cpu";

export function currentDevice(): Device {
  return device;
}

/** Chooses where every `jit` function of this process runs from now on. */
export function setDevice(name: string): void {
  if (PLANNED_DEVICES.includes(name)) {
    throw new InputError(`The device "${name}" is not available in this version. Use one of: ${DEVICES.join(", ")}.`);
  }
  const known = DEVICES.find((candidate) => candidate === name);
  if (known === undefined) throw unknownName("device", name, DEVICES);
  device = known;
}

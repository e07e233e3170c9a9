import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Store, committedStore, storeIn } from "../runs/store";
import { requireFolder } from "../runs/train";
import { InputError, unknownName } from "../support/errors";
import { workspaceRoot } from "../support/paths";
import { type Device, deviceNamed } from "../tensor/device";
import { SCALES, type Scale } from "./paper";
import { type Overrides, isModified } from "./results";

/** Which runs of a paper are meant, and where they go. */
export interface Setup {
  readonly scale: Scale;
  readonly overrides: Overrides;
  readonly device: Device;
  readonly out?: string;
  /** Train what is missing, or only show what is stored. */
  readonly train: boolean;
}

export interface Destination {
  readonly store: Store;
  /** Holds `figures/` and the executed `notebooks/`. */
  readonly folder: string;
}

export function scaleNamed(name: string): Scale {
  const scale = SCALES.find((candidate) => candidate === name);
  if (!scale) throw unknownName("scale", name, SCALES);
  return scale;
}

/** Only the plain laptop scale goes to the committed files. */
export function destinationOf({ scale, overrides, device, out }: Omit<Setup, "train">): Destination {
  const root = workspaceRoot();
  const name = device !== "cpu" ? device : isModified(overrides) ? "custom" : scale;
  if (out === undefined && name === "laptop") return { store: committedStore(), folder: root };

  const folder = resolve(out ?? join(root, "out", name));
  requireFolder(folder);
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  if ([root, join(root, "data")].map(real).includes(real(folder))) {
    throw new InputError(`${folder} holds the committed files. Give --out a folder of its own, or leave it out.`);
  }
  // Results from the default device must not stand in for those that were asked of another.
  return { store: storeIn(folder, device === "cpu" ? committedStore() : undefined), folder };
}

/** How `replicate run` tells a notebook what to show. Every variable is set, so that none is inherited. */
export function setupToEnvironment({ scale, overrides, device, out, train }: Setup): Record<string, string> {
  return {
    REPLICATE_SCALE: scale,
    REPLICATE_OVERRIDES: JSON.stringify(overrides),
    REPLICATE_DEVICE: device,
    REPLICATE_OUT: out === undefined ? "" : resolve(out),
    REPLICATE_TRAIN: train ? "1" : "0",
    REPLICATE_WORKSPACE: workspaceRoot(),
    REPLICATE_PLUGINS: process.env.REPLICATE_PLUGINS ?? "",
  };
}

export function setupFromEnvironment(env: NodeJS.ProcessEnv = process.env): Setup {
  const device = deviceNamed(env.REPLICATE_DEVICE || "cpu");
  let overrides: Overrides;
  try {
    overrides = JSON.parse(env.REPLICATE_OVERRIDES || "{}") as Overrides;
  } catch {
    throw new InputError('REPLICATE_OVERRIDES must be JSON, such as {"settings": {"steps": 100}, "seeds": [7, 8]}.');
  }
  return {
    scale: scaleNamed(env.REPLICATE_SCALE || "laptop"),
    overrides,
    device,
    out: env.REPLICATE_OUT || undefined,
    train: env.REPLICATE_TRAIN !== "0",
  };
}

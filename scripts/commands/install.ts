import { Argument, type Command } from "commander";
import { ensureAddon } from "../../lib/support/addons";
import { ensurePython } from "../../lib/support/python";
import { installCuda } from "../../lib/tensor/cuda";
import { ensureJupyter } from "../notebook/jupyter";
import { print } from "./output";

const PARTS: Readonly<Record<string, () => unknown>> = {
  runtime: () => ensureAddon("onnxruntime-node"),
  jupyter: ensureJupyter,
  simulators: () => ensurePython("simulators"),
  cuda: installCuda,
  tensorflow: () => ensureAddon("@tensorflow/tfjs-node-gpu"),
};

export function register(program: Command): void {
  program
    .command("install")
    .description("install a GPU's support, or ahead of time a part that otherwise comes on first need")
    .addArgument(new Argument("<parts...>").choices(Object.keys(PARTS)))
    .action(async (parts: string[]) => {
      for (const part of parts) await PARTS[part]();
      print(`Installed: ${parts.join(", ")}. "replicate doctor" says what is usable.`);
    });
}

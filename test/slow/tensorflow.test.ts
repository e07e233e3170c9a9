// As near to `--device tensorflow` as a machine without a GPU gets: the same binding, on TensorFlow's CPU library.
import assert from "node:assert/strict";
import { before, test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { setDevice } from "../../lib/tensor/device";
import { range } from "../../lib/support/numbers";
import { WORKLOADS } from "../../scripts/bench/workloads";
import { runCommand, scratchFolder } from "../support/command";
import { assertClose } from "../support/numeric";
import { buildTensorflow } from "./build-tensorflow";

before(async () => void (process.env.REPLICATE_TENSORFLOW = await buildTensorflow()));

for (const name of ["sac-64", "flow-256", "dac-64"]) {
  test(`${name}: ten updates on TensorFlow's library give the compiled engine's losses, and leak no tensor`, (t) => {
    const compiled = range(10).map(WORKLOADS[name]());
    t.after(() => setDevice("cpu"));
    setDevice("tensorflow-cpu");
    assert.equal(tf.getBackend(), "tensorflow");
    const { numTensors } = tf.memory();
    assertClose(range(10).map(WORKLOADS[name]()), compiled, 1e-4);
    assert.equal(tf.memory().numTensors, numTensors);
  });
}

test("a result names the device that made it, and a GPU that is not there is refused", async (t) => {
  const workspace = scratchFolder(t);
  const on = (device) =>
    runCommand(
      [
        "train",
        "sac",
        "--env",
        "pendulum",
        "--steps",
        "105",
        "--set",
        "evaluationEpisodes=1",
        "--device",
        device,
        "--out",
        device,
        "--json",
      ],
      { workspace },
    );
  const [cpu, library, gpu] = [await on("cpu"), await on("tensorflow-cpu"), await on("tensorflow")];
  assert.equal(library.json().device, "tensorflow-cpu", library.stderr);
  assertClose(library.json().finalReturn, cpu.json().finalReturn, 1e-3);
  assert.equal(gpu.code, 2);
  assert.match(gpu.stderr, /TensorFlow found no GPU/);
});

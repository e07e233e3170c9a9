// `paper` scale on the simulators that need their own Python. They are large, and one clashes with the pinned MuJoCo, so
// the usual tests leave them out. docs/guided.md says how to run this.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { loadDataset } from "../../lib/datasets/registry";
import { makeEnv } from "../../lib/envs/registry";
import * as papers from "../../lib/papers/all";
import { temporaryFolder } from "../datasets/helpers";
import { assertClose } from "../support/numeric";
import { start } from "./brief-training";

const python = process.env.REPLICATE_SIMULATOR_PYTHON;
assert.ok(python, "Set REPLICATE_SIMULATOR_PYTHON.");
const lacks = (name) =>
  execFileSync(python, ["-c", `import importlib.util as u; print(u.find_spec("${name}"))`], {
    encoding: "utf8",
  }).startsWith("None");
process.env.REPLICATE_DATASETS = temporaryFolder();

for (const name of ["reach", "hold", "key", "pen"]) {
  test(`FLAG learns on MyoSuite's ${name}`, { skip: lacks("myosuite") }, async () => {
    const { result } = await start(papers.flag.paper, `myo-${name}`, "FLAG");
    assert.deepEqual([result.spec.settings.valueLimit, result.updates, result.metrics.successRate], [3600, 1, 0]);
  });
}

for (const [name, size] of Object.entries({ lift: 19, can: 23, square: 23 })) {
  test(`DFP trains on a recording of ${name}, and goes on in robosuite`, { skip: lacks("robosuite") }, async () => {
    const file = join(process.env.REPLICATE_DATASETS, `robomimic-${name}-mh.hdf5`);
    execFileSync(python, [join(__dirname, "record_robomimic.py"), name, file], { stdio: "ignore" });
    const [data, env] = [await loadDataset(`robomimic-${name}-mh`), await makeEnv(`robomimic:${name}`)];
    try {
      // The recording's first episode has seed 0.
      assertClose((await env.reset(0)).observation, data.observations.subarray(0, size), 1e-5);
      const { observation } = await env.step(data.actions.subarray(0, 7));
      assertClose(observation, data.observations.subarray(size, 2 * size), 1e-5);
    } finally {
      await env.close();
    }
    const { result } = await start(papers.dfp.paper, name, "DFP", { steps: 6, learningStarts: 5 });
    assert.deepEqual([result.spec.settings.top, result.updates, result.metrics.successRate], [2, 1, 0]);
  });
}

for (const [needed, experiments] of Object.entries({
  Box2D: ["lander", "bipedal"],
  gymnasium_robotics: ["fetch-reach"],
})) {
  test(`TAAC and the tokens learn on the tasks of ${needed}`, { skip: lacks(needed) }, async () => {
    for (const experiment of experiments) {
      assert.equal((await start(papers.taac.paper, experiment, "TAAC")).result.updates, 1);
      assert.equal((await start(papers.maximix.paper, experiment, "Tokens")).result.updates, 1);
    }
  });
}

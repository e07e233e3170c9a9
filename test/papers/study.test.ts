import { NotRun } from "../../lib/papers/paper";
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { paperNamed } from "../../lib/papers/results";
import { destinationOf, setupToEnvironment } from "../../lib/papers/setup";
import { openStudy } from "../../lib/papers/study";
import { usePlugin } from "../../lib/runs/plugins";
import { FAKES, filesUnder, scratchFolder, useEnvironment } from "../support/command";
import { paperRuns, trainInto } from "../support/in-process";

usePlugin(FAKES);
const summary = ({ verdicts }) => verdicts.map(({ verdict, evidence }) => `${verdict} ${evidence}`);

/** Trains as `replicate run` would, and opens the study as its notebook would. */
async function studyAfterRun(t, { only, ...changes } = {}) {
  useEnvironment(t, { REPLICATE_WORKSPACE: scratchFolder(t) });
  const setup = { scale: "laptop", overrides: {}, device: "cpu", train: false, ...changes };
  await trainInto(destinationOf(setup).store, await paperRuns("toy", { ...setup, only }));
  useEnvironment(t, setupToEnvironment(setup));
  return openStudy("toy");
}

test("what is not stored is not run, and a slip in a name does not pass for that", async (t) => {
  const study = await studyAfterRun(t, { only: ["rates"] });
  assert.deepEqual(summary(study), ["supported scaled-down", "not-run null"]);
  assert.deepEqual([study.has("rates"), study.has("tuning")], [true, false]);
  assert.deepEqual(
    study.results.runs("rates", "line", "slow").map(({ spec }) => spec.seed),
    [0, 1, 2],
  );
  assert.throws(() => study.results.arms("tuning"), NotRun);
  assert.throws(() => study.has("rate"), /Did you mean "rates"/);
  assert.throws(() => study.results.runs("rates", "line", "slw"), /Did you mean "rates\/line\/slow"/);
  assert.throws(() => study.results.metric("rates", "line", "slow", "return"), /Unknown metric/);
  assert.throws(() => study.showClaim("fats"), /Did you mean "fast"/);
});

test("the paper scale earns its label", async (t) => {
  assert.deepEqual(summary(await studyAfterRun(t, { scale: "paper" })), Array(2).fill("supported paper-scale"));
});

for (const changes of [{ scale: "smoke" }, { scale: "paper", overrides: { seeds: [7, 8, 9] } }]) {
  test(`${JSON.stringify(changes)} gives estimates but no verdict, and no committed file`, async (t) => {
    const study = await studyAfterRun(t, changes);
    assert.deepEqual(summary(study), ["not-run null", "not-run null"]);
    assert.ok(study.verdicts[0].estimate > 0);
    assert.equal(study.verdicts[0].checks[0].verdict, "not-run");
    assert.deepEqual(filesUnder(join(process.env.REPLICATE_WORKSPACE, "data")), []);
  });
}

test("--out cannot aim other runs at the committed files", (t) => {
  const workspace = scratchFolder(t);
  useEnvironment(t, { REPLICATE_WORKSPACE: workspace });
  for (const out of [workspace, join(workspace, "data")]) {
    assert.throws(() => destinationOf({ scale: "smoke", overrides: {}, device: "cpu", out }), /committed files/);
  }
});

test("a study trains what is missing, and counts diverged seeds", async (t) => {
  useEnvironment(t, { REPLICATE_WORKSPACE: scratchFolder(t) });
  const toy = paperNamed("toy");
  const [rates] = toy.experiments("laptop");
  const arms = [rates.arms[0], { ...rates.arms[1], settings: { rate: 0.01, fault: "diverge" } }];
  const study = await openStudy({ ...toy, experiments: () => [{ ...rates, arms }], claims: [toy.claims[0]] });
  assert.deepEqual([study.verdicts[0].seeds, study.verdicts[0].diverged], [3, 3]);

  const log = t.mock.method(console, "log", () => {});
  study.showVerdicts();
  study.showClaim("fast");
  const [table, claim] = log.mock.calls.map((call) => call.arguments[0]);
  assert.ok(table.includes("| fast | The fast arm beats the slow one. | **supported** | scaled-down | 3 | 3 |"), table);
  assert.match(claim, /3 of its runs diverged[^]*\| fast − slow \| 2\.\d+ \| \[2\.\d+, 2\.\d+\] \| 3 \| lower bound/);
});

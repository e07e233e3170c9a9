import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { planRuns } from "../../lib/runs/plan";
import { usePlugin } from "../../lib/runs/plugins";
import { localExecutor } from "../../lib/runs/pool";
import { resolveRun } from "../../lib/runs/spec";
import { lookUp, storeIn } from "../../lib/runs/store";
import { train } from "../../lib/runs/train";
import {
  FAKES,
  filesUnder,
  killAfterCheckpoint,
  outcomesUnder,
  runCommand,
  scratchFolder,
  startCommand,
  waitUntil,
} from "../support/command";
import { paperRuns, trainInto } from "../support/in-process";

usePlugin(FAKES);
const toy = (...args) => ["run", "toy", "--no-notebook", "--out", "my runs", ...args];

async function unbroken(t, options) {
  const store = storeIn(scratchFolder(t));
  await trainInto(store, await paperRuns("toy", options));
  return outcomesUnder(store.results);
}

function place(t) {
  const workspace = scratchFolder(t);
  const log = join(workspace, "log");
  return {
    workspace,
    env: { FAKE_LOG: log },
    ...storeIn(join(workspace, "my runs")),
    logged: (pattern) =>
      (filesUnder(workspace).includes("log") && readFileSync(log, "utf8").match(pattern)?.length) || 0,
  };
}

test("train, killed with SIGKILL and started again, ends with an unbroken run's weights", async (t) => {
  const here = place(t);
  const args = [
    "train",
    "descent",
    "--env",
    "line",
    "--steps",
    "300",
    "--set",
    "pauseMs=3",
    "--set",
    "verbose=true",
    "--out",
    "my runs",
    "--json",
  ];
  await killAfterCheckpoint(args, here.workspace, here);
  const answer = (await runCommand(args, here)).json();
  const { result } = await train({ method: "descent", task: "line", settings: { steps: 300 } });
  assert.equal(here.logged(/resume [1-9]/g), 1);
  assert.deepEqual(
    [answer.weightsSha256, answer.finalReturn, answer.lastStep],
    [result.weightsSha256, result.metrics.finalReturn, 300],
  );
});

test("run survives SIGKILL of everything, SIGKILL of the command alone and Ctrl-C, leaving no process", async (t) => {
  const here = place(t);
  const args = toy("--only", "rates", "--seeds", "0", "--set", "steps=600", "--set", "pauseMs=3", "--jobs", "1");
  await killAfterCheckpoint(args, here.cache, here);

  const orphaned = startCommand(args, here);
  await orphaned.until(() => here.logged(/resume/g) === 1);
  orphaned.signalCommand("SIGKILL");
  await waitUntil(() => orphaned.survivors().length === 0);

  const interrupted = startCommand(args, here);
  await interrupted.until(() => here.logged(/resume/g) === 2);
  interrupted.signalGroup("SIGINT");
  await interrupted.exited;
  assert.deepEqual(
    interrupted.survivors().filter((line) => line.includes("worker")),
    [],
  );
  const { code, stderr } = await interrupted.finished;
  assert.equal(code, 130);
  assert.match(stderr, /Interrupted/);
  assert.deepEqual(filesUnder(here.results), []);

  const overrides = { seeds: [0], settings: { steps: 600, pauseMs: 3 } };
  const [last, expected] = await Promise.all([
    runCommand([...args, "--jobs", "2"], here),
    unbroken(t, { only: ["rates"], overrides }),
  ]);
  assert.equal(last.code, 0);
  assert.equal(here.logged(/resume [1-9]/g), 3);
  assert.deepEqual(outcomesUnder(here.results), expected);
  assert.deepEqual(filesUnder(join(here.cache, "checkpoints")), []);
});

test("two commands at once, with --jobs 1 and 2, share the work and store what one process does", async (t) => {
  const here = place(t);
  here.env.REPLICATE_CHECKPOINT_SECONDS = "0";
  const both = await Promise.all(["1", "2"].map((jobs) => runCommand(toy("--set", "pauseMs=5", "--jobs", jobs), here)));
  assert.deepEqual(
    both.map(({ code }) => code),
    [0, 0],
  );
  assert.deepEqual(outcomesUnder(here.results), await unbroken(t, { overrides: { settings: { pauseMs: 5 } } }));
  // 12 trainings, and for each of the 3 children a replay of it and of its parent.
  assert.equal(here.logged(/start/g), 12 + 3 * 2);
});

test("a crash or an error fails the pool by name, and the other runs are stored", async (t) => {
  const store = storeIn(scratchFolder(t));
  const spec = (fault, seed) => ({ method: "descent", task: "line", settings: { fault }, seed });
  const child = { ...spec("none", 4), parents: { base: spec("throw", 2) } };
  const specs = [child, spec("none", 0), spec("crash", 1), spec("throw", 2), spec("diverge", 3)];
  const runs = await Promise.all(specs.map((each) => resolveRun(each)));
  await assert.rejects(
    localExecutor(1).execute(planRuns(store, runs).jobs),
    /seed 2 failed: Error: the fake broke[^]*seed 1 failed: its worker process ended with SIGKILL/,
  );
  assert.deepEqual(
    runs.map((run) => lookUp(store, run).result?.status),
    [undefined, "finished", undefined, undefined, "diverged"],
  );
});

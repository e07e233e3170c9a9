// Against a real Slurm: npm run slurm -- npm test -- test/slurm
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import {
  FAKES,
  filesUnder,
  outcomesUnder,
  runCommand,
  scratchFolder,
  startCommand,
  waitUntil,
} from "../support/command";

const slurm = (command, ...args) => execFileSync(command, args, { encoding: "utf8" }).trim();
const queued = (...args) =>
  slurm("squeue", "--noheader", "--array", "--format=%i", ...args)
    .split("\n")
    .filter(Boolean);

before(() =>
  assert.match(
    process.env.SLURM_CONF ?? "",
    /replicate-slurm-/,
    "These tests cancel jobs, so they run only on their own Slurm.",
  ),
);

function toy(t, ...flags) {
  const workspace = scratchFolder(t);
  t.after(() => slurm("scancel", "--me"));
  const [log, args] = [join(workspace, "log"), ["run", "toy", "--plugin", FAKES, "--no-notebook", ...flags]];
  const options = { workspace, env: { FAKE_LOG: log } };
  const lines = (prefix) =>
    (existsSync(log) ? readFileSync(log, "utf8") : "").split("\n").filter((line) => line.startsWith(prefix));
  return {
    workspace,
    lines,
    submit: (...more) => startCommand([...args, "--executor", "slurm", "--out", "cluster", ...more], options),
    tasks: () => filesUnder(join(workspace, "cluster", "cache", "slurm")).filter((name) => name.endsWith(".log")),
    async assertAsLocal({ code, stderr }, folder = "cluster") {
      assert.equal(code, 0, stderr);
      await runCommand([...args, "--out", "local"], { workspace, env: { FAKE_NO_PAUSE: "1" } });
      const local = outcomesUnder(join(workspace, "local", "results"));
      assert.ok(Object.keys(local).length > 0);
      assert.deepEqual(outcomesUnder(join(workspace, folder, "results")), local);
    },
  };
}

test("arrays keep to the cluster's limit, wait for their parents, take their options, and keep paths as text", async (t) => {
  const { workspace, submit, assertAsLocal } = toy(t);
  const odd = `100%j 'a' "b" $(touch hit) \`touch hit\`; #SBATCH\n-x`;
  const command = submit(
    "--out",
    odd,
    "--partition",
    "main",
    "--time",
    "7",
    "--mem",
    "900M",
    "--sbatch=--comment=$(touch hit)",
  );
  await command.until(() => queued().length >= 10);
  const jobs = slurm("squeue", "--noheader", "--array", "--format=%P|%l|%m|%k|%K|%E").split("\n");
  assert.ok(
    jobs.every((job) => /^main\|7:00\|900M\|\$\(touch hit\)\|[0-3]\|/.test(job)),
    jobs.join("\n"),
  );
  await command.until(() => /afterany/.test(slurm("squeue", "--noheader", "--format=%E")));
  await assertAsLocal(await command.finished, odd);
  assert.equal(filesUnder(join(workspace, odd, "cache", "slurm")).filter((name) => name.endsWith(".log")).length, 12);
  assert.ok(!filesUnder(workspace).some((name) => name.endsWith("/hit") || name === "hit"));
});

const SLOW = ["--only", "tuning", "--seeds", "1", "--set", "pauseMs=400"];

test("a command that is killed and started again doubles no job", async (t) => {
  const { submit, lines, tasks, assertAsLocal } = toy(t, ...SLOW);
  const first = submit();
  await first.until(() => queued().length === 2);
  first.signalGroup("SIGKILL");
  await first.finished;
  await assertAsLocal(await submit().finished);
  assert.deepEqual([tasks().length, lines("resume")], [2, []]);
});

test("a parent that is cancelled in mid-run resumes from its checkpoint, and its child waits", async (t) => {
  const { submit, lines, assertAsLocal } = toy(t, ...SLOW);
  const command = submit("--fresh");
  await command.until(() => lines("start").length > 0);
  slurm("scancel", ...queued("--states=RUNNING"));
  await assertAsLocal(await command.finished);
  assert.match(lines("resume").join(), /^resume \d+$/);
});

test("a pre-empted job, and one at its time limit, checkpoint and go on with no command watching", async (t) => {
  const { workspace, submit, lines, assertAsLocal } = toy(
    t,
    "--only",
    "rates",
    "--seeds",
    "1",
    "--set",
    "pauseMs=500",
    "--set",
    "steps=150",
    "--set",
    "rate=0.1",
  );
  const command = submit("--time", "1");
  await command.until(() => lines("start").length > 0);
  command.signalCommand("SIGINT");
  assert.match((await command.finished).stderr, /The jobs go on.*scancel \d+/);
  slurm("sbatch", "--partition=urgent", "--cpus-per-task=2", "--output=/dev/null", "--wrap=true");
  await waitUntil(() => filesUnder(join(workspace, "cluster", "results")).length > 0 && queued().length === 0, 600);
  assert.ok(lines("resume").length >= 2, lines("").join());
  await assertAsLocal(await submit().finished);
});

test("a real method gives the same bits as on this machine", async (t) => {
  const workspace = scratchFolder(t);
  const args = ["run", "dhmbpo", "--scale", "smoke", "--only", "hopper", "--no-notebook"];
  for (const executor of ["slurm", "local"]) {
    mkdirSync(join(workspace, executor));
    const { code, stderr } = await runCommand([...args, "--executor", executor, "--out", executor], { workspace });
    assert.equal(code, 0, stderr);
  }
  const [there, here] = ["slurm", "local"].map((name) => outcomesUnder(join(workspace, name, "results")));
  assert.equal(Object.keys(here).length, 5);
  assert.deepEqual(there, here);
});

test("a refusal is in Slurm's own words, a run's failure in its own, and doctor sees the cluster", async (t) => {
  const { workspace, submit } = toy(t, "--only", "tuning", "--seeds", "1");
  for (const [flags, message] of [
    [["--partition", "nowhere"], /Slurm refused the jobs.*[Ii]nvalid partition/],
    [["--gpus", "1"], /Slurm refused the jobs.*(gres|node configuration)/],
  ]) {
    const { code, stderr } = await submit(...flags).finished;
    assert.deepEqual([code, queued()], [2, []]);
    assert.match(stderr, message);
  }
  const failed = await submit("--set", "fault=refuse").finished;
  assert.equal(failed.code, 1);
  assert.match(failed.stderr, /descent cannot learn line/);
  const { checks } = (await runCommand(["doctor", "--json"], { workspace })).json();
  assert.match(checks.find(({ name }) => name === "slurm").detail, /main\*, urgent; arrays of up to 4/);
});

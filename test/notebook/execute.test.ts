import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../../lib/support/paths";
import { readNotebook, textOf } from "../../scripts/notebook/document";
import { executeNotebook } from "../../scripts/notebook/execute";
import { publishFolder } from "../../scripts/notebook/publish";
import { contentsOf, filesUnder, waitUntil } from "../support/command";
import { jobWith } from "./helpers";

test("a notebook saves its figures, keeps a flood of prints, and is the same when run again", async (t) => {
  const job = jobWith(
    t,
    `import * as rl from "rl-replications";
     const progress = rl.createProgressDisplay();
     for (const done of [1, 2]) progress.update({ label: "at " + Date.now(), done, total: 2, fraction: done / 2 });
     progress.close();
     await rl.showFigure("bars", rl.groupedBars([{ label: "UTE", group: 1, value: 2 }], { xTitle: "x", yTitle: "y" }));
     rl.showTable("scores", { columns: ["a"], rows: [[process.env.GREETING]] });
     console.log(process.cwd() + "/lib", process.env.REPLICATE_FIGURES);`,
    "for (let line = 0; line < 3000; line++) console.log(line);",
  );
  const env = { GREETING: "hello" };
  await executeNotebook({ ...job, env, keepOtherFigures: true });
  const { [join("figures", "old.svg")]: old, ...first } = contentsOf(job.folder);
  assert.equal(old, "old");
  assert.deepEqual(filesUnder(job.figuresDir), ["bars.svg", "old.svg", "scores.csv", "scores.md"]);
  assert.equal(first[join("figures", "scores.csv")], "a\nhello\n");

  const [, shown, flood] = readNotebook(job.notebook).cells.map((cell) => cell.outputs);
  assert.equal(shown.length, 3);
  assert.equal(textOf(shown[0].data["image/svg+xml"]), readFileSync(join(job.figuresDir, "bars.svg"), "utf8"));
  assert.match(textOf(shown[1].data["text/markdown"]), /\| hello \|/);
  assert.deepEqual(shown[2].text, ["./lib figures\n"]);
  assert.deepEqual(
    flood.map(({ text }) => text),
    [Array.from({ length: 3000 }, (_, line) => `${line}\n`)],
  );

  await executeNotebook({ ...job, env });
  assert.deepEqual(contentsOf(job.folder), first);
});

test("a send on a closed socket while the kernel shuts down fails no notebook", async (t) => {
  const job = jobWith(
    t,
    `const socket = new (require("zeromq").Router)();
     socket.close();
     const write = process.stdout.write;
     const timer = setInterval(async () => {
       // The kernel takes the streams back as it closes.
       if (process.stdout.write === write) return;
       clearInterval(timer);
       require("fs").writeFileSync(process.env.REPLICATE_FIGURES + "/sent.md", "");
       await socket.send("late");
     }, 10);`,
  );
  await executeNotebook(job);
  assert.deepEqual(filesUnder(job.figuresDir), ["sent.md"]);
});

const DRAW = `require("fs").writeFileSync(process.env.REPLICATE_FIGURES + "/old.svg", "new");`;
const FAILURES = {
  "a throw": [[`throw new Error("boom" + 1)`, "1"], /Error: boom1/],
  "a type error": [[`const n: number = "one"`], /Type 'string' is not assignable to type 'number'/],
  "a rejection while a later cell waits": [
    [`let trip; void new Promise((_, no) => (trip = no));`, `trip(new Error("boom" + 2)); await new Promise(() => {})`],
    /nothing awaited.*boom2/,
  ],
  "a rejection after the last cell": [
    [`void new Promise((_, no) => setTimeout(no, 1500, new Error("boom" + 3)))`],
    /nothing awaited.*boom3/,
  ],
  "a killed kernel": [[`process.kill(process.pid, "SIGKILL")`, "1"], /The kernel died/],
};
for (const [name, [cells, message]] of Object.entries(FAILURES)) {
  test(`${name} names the notebook, the cell and the cause, and changes no file`, async (t) => {
    const job = jobWith(t, DRAW, "", ...cells);
    const before = contentsOf(job.folder);
    await assert.rejects(executeNotebook(job), (error) => {
      assert.match(error.message, /^trial\.ipynb failed in cell 4 /);
      assert.match(error.message, message);
      return true;
    });
    assert.deepEqual(contentsOf(job.folder), before);
  });
}

for (const signal of ["SIGINT", "SIGKILL"]) {
  test(`${signal} to the command ends a kernel that never yields`, async (t) => {
    const job = jobWith(
      t,
      `require("fs").writeFileSync(process.env.PIDS, process.pid + "," + process.ppid); for (;;);`,
    );
    const pids = join(job.folder, "pids");
    const script = `require("./scripts/notebook/execute.ts").executeNotebook(${JSON.stringify({ ...job, env: { PIDS: pids } })})`;
    const command = spawn(process.execPath, ["--import", "tsx", "-e", script], { cwd: packageRoot, stdio: "ignore" });
    t.after(() => command.kill("SIGKILL"));
    await waitUntil(() => existsSync(pids) && readFileSync(pids, "utf8") !== "");
    const living = () =>
      spawnSync("ps", ["-o", "stat=", "-p", readFileSync(pids, "utf8")], { encoding: "utf8" }).stdout.match(
        /^\s*[^Z\s]/gm,
      ) ?? [];
    assert.equal(living().length, 2);
    command.kill(signal);
    await once(command, "exit");
    await waitUntil(() => living().length === 0, 30);
    assert.deepEqual(contentsOf(job.figuresDir), { "old.svg": "old" });
  });
}

test("figures that a killed swap left aside come back", async (t) => {
  const [job, staged] = [jobWith(t), jobWith(t).figuresDir];
  renameSync(join(staged, "old.svg"), join(staged, "new.svg"));
  renameSync(job.figuresDir, join(job.folder, ".figures.previous.partial"));
  await publishFolder(staged, job.figuresDir, true);
  assert.deepEqual(filesUnder(job.folder), [join("figures", "new.svg"), join("figures", "old.svg"), "trial.ipynb"]);
});

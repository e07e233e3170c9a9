// The real JupyterLab, as `npm run lab` starts it, in Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { packageRoot } from "../../lib/support/paths";
import { KERNEL } from "../../scripts/notebook/jupyter";
import { temporaryFolder } from "../datasets/helpers";
import { waitUntil } from "../support/command";
import { openPage } from "./browser";

const AXES = '{ xTitle: "x", yTitle: "y", xDomain: [0, 1], yDomain: [0, 1] }';
const CELLS = [
  'import * as rl from "rl-replications";\nconst { result } = await rl.train({ method: "ddqn", task: "chain-5", settings: { steps: 200 } });\nrl.showTable("updates", rl.tableOf([{ updates: result.updates }]));',
  'await rl.showFigure("bars", rl.groupedBars([{ label: "UTE", group: 1, value: 2 }], { xTitle: "x", yTitle: "y" }));',
  `await rl.showSlider("dots", [0, 1].map((x) => ({ label: "t = " + x, points: [[x / 2, 0.5]] })), ${AXES});`,
  `await rl.showSurface("hill", [[0, 1], [1, 3]], ${AXES});`,
  "",
];

const workspace = temporaryFolder();
let server, origin, browser, page, outside, picture;

before(async () => {
  mkdirSync(join(workspace, "notebooks"));
  const cells = CELLS.map((source, at) => ({
    cell_type: "code",
    id: `c${at}`,
    metadata: {},
    outputs: [],
    execution_count: null,
    source,
  }));
  writeFileSync(
    join(workspace, "notebooks", "trial.ipynb"),
    JSON.stringify({ cells, metadata: { kernelspec: KERNEL }, nbformat: 4, nbformat_minor: 5 }),
  );
  const flags = [
    "--no-browser",
    "--port=0",
    "--expose-app-in-browser",
    `--LabApp.workspaces_dir=${join(workspace, "layouts")}`,
  ];
  server = spawn(process.execPath, [join(packageRoot, "scripts", "setup", "launch.js"), "lab", ...flags], {
    env: { ...process.env, REPLICATE_WORKSPACE: workspace },
  });
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  await waitUntil(() => assert.equal(server.exitCode, null, log) ?? /http:\/\/127\.0\.0\.1:[1-9]\d*/.test(log), 600);
  [origin] = /http:\/\/127\.0\.0\.1:[1-9]\d*/.exec(log);
  ({ browser, page, outside, picture } = await openPage(origin));
  await page.goto(`${origin}/lab/tree/notebooks/trial.ipynb?token=${/token: (\w+)/.exec(log)[1]}`);
  await page.getByText("TypeScript | Idle").waitFor();
});

after(async () => {
  await browser?.close();
  if (server.kill()) await once(server, "exit");
});

const command = (name) => page.evaluate((id) => void window.jupyterapp.commands.execute(id), name);
const cell = (at) => page.locator(".jp-Cell").nth(at);
const finished = (at, count) =>
  cell(at).locator(".jp-InputPrompt").getByText(`[${count}]`).waitFor({ state: "attached" });
const last = CELLS.length - 1;

async function type(source) {
  await cell(last).locator(".cm-content").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(source);
}

async function execute(source) {
  await type(source);
  await command("notebook:run-cell");
}

const workers = () =>
  execFileSync("ps", ["-A", "-o", "pid=,ppid=,args="], { encoding: "utf8" })
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
function descendants(pid, all = workers()) {
  return all
    .filter(([, parent]) => parent === String(pid))
    .flatMap((child) => [child.slice(2).join(" "), ...descendants(child[0], all)]);
}

test("it refuses a caller without the token", async () => {
  assert.equal((await fetch(`${origin}/api/kernels`)).status, 403);
});

test("running all cells, and all again, shows a progress bar, a table, a figure and Plotly's two", async () => {
  for (const round of [0, 1]) {
    await command("notebook:run-all-cells");
    await finished(3, 4 * round + 4);
    await cell(0)
      .getByText(/█+ 100% \(1\/1\)/)
      .waitFor({ state: "attached" });
    assert.equal(await cell(0).locator("td").innerText(), "200");
    await cell(1).locator('img[src^="data:image/svg"]').waitFor({ state: "attached" });
    await cell(2).scrollIntoViewIfNeeded();
    await cell(2).locator(".js-plotly-plot .slider-container").waitFor({ state: "attached" });
    await picture("lab-slider");
    await cell(3).scrollIntoViewIfNeeded();
    await cell(3).locator(".js-plotly-plot canvas").first().waitFor({ state: "attached" });
    assert.equal(await page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count(), 0);
  }
  await picture("lab-surface");
  assert.deepEqual(outside, []);
});

test("Tab completes the library's names, and Shift+Tab shows their help", async () => {
  await type("rl.showS");
  await page.keyboard.press("Tab");
  await page.locator(".jp-Completer-item").filter({ hasText: "showSurface" }).waitFor();
  await page.keyboard.press("Escape");
  await type("rl.exceeds");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("Shift+Tab");
  await page.locator(".jp-Tooltip").getByText("one value a seed").waitFor();
  await picture("lab-help");
  await page.keyboard.press("Escape");
});

test("an interrupt stops training in the kernel, and the kernel goes on", async () => {
  await execute(
    'let calls = 0;\nglobalThis.calls = () => calls;\nawait rl.train({ method: "sac", task: "pendulum", settings: { steps: 1e7 }, onProgress: () => calls++ });',
  );
  await cell(last)
    .getByText(/Training sac/)
    .waitFor();
  await command("notebook:interrupt-kernel");
  await cell(last)
    .getByText(/[Ii]nterrupted/)
    .waitFor();
  await execute(
    'const pause = () => new Promise((done) => setTimeout(done, 1000));\nawait pause();\nconst seen = globalThis.calls();\nawait pause();\nconsole.log("more calls:", globalThis.calls() - seen);',
  );
  await cell(last).locator(".jp-OutputArea").getByText("more calls: 0").waitFor();
});

test("an interrupt stops a study's workers, and the kernel goes on", async () => {
  const working = () => descendants(server.pid).filter((line) => line.includes("worker.js")).length;
  await execute('await rl.openStudy("ute", { overrides: { seeds: [500] } });');
  await cell(last)
    .getByText(/Training ░|Training █/)
    .waitFor();
  assert.ok(working() > 0);
  await command("notebook:interrupt-kernel");
  await waitUntil(() => working() === 0);
  await execute('console.log("updates:", result.updates);');
  await cell(last).locator(".jp-OutputArea").getByText("updates: 200").waitFor();
});

// Starting, killing and watching the `replicate` command, as a user's shell would.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { packageRoot } from "../../lib/support/paths";

export const FAKES = join(__dirname, "fakes.ts");

/** A folder with a space in its name, deleted when the test `t` ends. */
export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "rl test "));
  t.after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Sets environment variables until the test `t` ends. */
export function useEnvironment(t, variables) {
  const added = Object.keys(variables).filter((name) => !(name in process.env));
  const before = { ...process.env };
  Object.assign(process.env, variables);
  t.after(() => {
    for (const name of added) delete process.env[name];
    for (const name of Object.keys(variables))
      if (name in before && name in process.env) process.env[name] = before[name];
  });
}

/** Starts the command in a process group of its own, with `workspace` in place of the checkout's data and notebooks. */
export function startCommand(args, { workspace, env = {}, root = packageRoot }) {
  const loader = createRequire(__filename).resolve("tsx/cjs");
  const child = spawn(process.execPath, ["--require", loader, join(root, "scripts", "replicate.ts"), ...args], {
    cwd: workspace,
    env: { ...process.env, REPLICATE_WORKSPACE: workspace, ...env },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  return {
    /** Settles once the command and every process that shares its output have gone. */
    finished: new Promise((resolve) => {
      child.on("close", (code, signal) => resolve({ code, signal, ...output, json: () => JSON.parse(output.stdout) }));
    }),
    /** Settles as soon as the command's own process has gone. */
    exited: new Promise((resolve) => child.on("exit", resolve)),
    signalCommand: (signal) => child.kill(signal),
    /** Reaches the workers too, as Ctrl-C does. */
    signalGroup: (signal) => process.kill(-child.pid, signal),
    /** The command lines of the group's living processes. */
    survivors: () =>
      execFileSync("ps", ["-A", "-o", "pgid=,stat=,args="], { encoding: "utf8" })
        .split("\n")
        .map((line) => line.trim().split(/\s+/))
        .filter(([group, state]) => Number(group) === child.pid && !state.startsWith("Z"))
        .map((fields) => fields.slice(2).join(" ")),
    /** Waits for `condition`, and fails if the command ends first. */
    until: (condition) =>
      waitUntil(() => {
        if (child.exitCode !== null) throw new Error(`The command ended too soon:\n${output.stderr}`);
        return condition();
      }),
  };
}

export function runCommand(args, options) {
  return startCommand(args, options).finished;
}

/** Runs the command until a file in `folder` ends in `.bin`, then ends it and its workers with SIGKILL. */
export async function killAfterCheckpoint(args, folder, options) {
  const command = startCommand(args, { ...options, env: { REPLICATE_CHECKPOINT_SECONDS: "0.1", ...options.env } });
  await command.until(() => filesUnder(folder).some((file) => file.endsWith(".bin")));
  command.signalGroup("SIGKILL");
  return command.finished;
}

export async function waitUntil(condition, seconds = 120) {
  for (const deadline = Date.now() + 1000 * seconds; !condition(); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${condition}`);
  }
}

/** Paths relative to `folder`, sorted; none if it does not exist. */
export function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  const isFile = (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile();
  return readdirSync(folder, { recursive: true }).filter(isFile).sort();
}

export function contentsOf(folder) {
  return Object.fromEntries(filesUnder(folder).map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

/** Each result file under `folder`, without the fields that differ between equal runs. */
export function outcomesUnder(folder) {
  const outcome = (text) => ({ ...JSON.parse(text), cpuSeconds: 0, wallSeconds: 0, commit: null });
  const results = Object.entries(contentsOf(folder)).filter(([name]) => name.endsWith(".json"));
  return Object.fromEntries(results.map(([name, text]) => [name, outcome(text)]));
}

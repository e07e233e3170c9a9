import { spawn } from "node:child_process";
import { constants } from "node:os";
import { join } from "node:path";
import { packageRoot } from "../../lib/support/paths";

/** Runs a program at the top of the checkout, on this terminal, and gives its exit code. A signal ends both of us. */
export function runTool(command: string, args: readonly string[], env = process.env): Promise<number> {
  const child = spawn(command, args, { cwd: packageRoot, env, stdio: "inherit" });
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  let received: NodeJS.Signals | undefined;
  const passOn = (signal: NodeJS.Signals): void => {
    received = signal;
    // A terminal has sent its Ctrl-C to the child already, and Jupyter would count a second one.
    if (signal !== "SIGINT" || !process.stdin.isTTY) child.kill(signal);
  };
  for (const signal of signals) process.on(signal, passOn);
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("exit", (code, signal) => {
      for (const name of signals) process.off(name, passOn);
      if (received) process.exit(128 + constants.signals[received]);
      resolve(signal ? 128 + constants.signals[signal] : (code ?? 1));
    });
  });
}

/** Runs a script in node_modules by its path, since another package's `tsc` may hold the name in `.bin`. */
export function runPackage(script: string, args: readonly string[]): Promise<number> {
  return runTool(process.execPath, [join(packageRoot, "node_modules", script), ...args]);
}

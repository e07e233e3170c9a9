// The npm scripts other than `start`, once scripts/setup/launch.js has installed and built the package.
import { messageOf } from "../../lib/support/errors";
import { lab } from "../commands/lab";
import { withSlurm } from "../slurm/cluster";
import { format, lint, typecheck } from "./checks";
import { test } from "./test";

const TASKS: Record<string, (args: string[]) => Promise<number>> = {
  build: () => Promise.resolve(0),
  format,
  lab,
  lint,
  slurm: withSlurm,
  test,
  typecheck,
};

const [task, ...args] = process.argv.slice(2);
TASKS[task](args).then(
  (exitCode) => (process.exitCode = exitCode),
  (error: unknown) => {
    process.stderr.write(`error: ${messageOf(error)}\n`);
    process.exitCode = 1;
  },
);

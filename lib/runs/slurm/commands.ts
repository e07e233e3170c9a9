// Slurm's own commands. Everything reaches them as an argument, and nothing passes through a shell.
import { execFile } from "node:child_process";
import { writeAtomically } from "../../support/atomic";
import { InputError, messageOf } from "../../support/errors";
import type { Lock } from "../../support/lock";

export interface SlurmOptions {
  readonly partition?: string;
  /** These three as `sbatch` reads them, for each run. */
  readonly time?: string;
  readonly mem?: string;
  readonly gpus?: string;
  /** Further options of `sbatch`, each as `--name=value`. */
  readonly sbatch?: readonly string[];
  /** The most runs at once in each array. */
  readonly jobs?: number;
}

/** Slurm sends the warning this long before a time limit, or up to a minute earlier. */
const WARNING_SECONDS = 20;
/** Ours to set, or resuming breaks. */
const RESERVED =
  /^--(array|job-name|dependency|output|error|signal|wrap|no-requeue|parsable|test-only|wait|clusters)(=|$)/;

/** @param lock held for as long as the command runs, even if we are killed */
export function slurm(command: string, args: readonly string[], lock?: Lock): Promise<string> {
  // A user's own defaults for squeue, such as a partition, would hide jobs of ours.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("SQUEUE_")));
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { env, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code !== "ENOENT") reject(new Error(stderr.trim() || error.message));
      else
        reject(
          new InputError(`Slurm's ${command} is not on the PATH. Run this on a cluster, or use --executor local.`),
        );
    });
    if (child.pid !== undefined) lock?.shareWith(child.pid);
  });
}

export function requireSoundOptions({ sbatch = [] }: SlurmOptions): void {
  for (const option of sbatch) {
    if (!/^--[a-z][a-z-]*(=|$)/.test(option)) throw new InputError(`Write --sbatch's "${option}" as --name=value.`);
    if (RESERVED.test(option)) throw new InputError(`sbatch's ${option.split("=")[0]} is set for you. Leave it out.`);
  }
}

/** The most tasks in one array. A cluster with arrays switched off has 0. */
export async function arrayLimit(): Promise<number> {
  const config = await slurm("scontrol", ["show", "config"]);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /max_array_tasks=(\d+)/].map((pattern) => pattern.exec(config)?.[1]);
  const limit = Math.min(1000, ...limits.map((found) => Number(found ?? Infinity)));
  if (limit > 0) return limit;
  throw new InputError(
    "This cluster's MaxArraySize is 0, and runs are submitted as job arrays. Ask for it to be raised.",
  );
}

export interface QueuedTask {
  readonly name: string;
  readonly arrayId: string;
  readonly index: number;
}

/** The user's tasks that wait, run or are ending. */
export async function queuedTasks(): Promise<QueuedTask[]> {
  const lines = await slurm("squeue", ["--me", "--all", "--array", "--noheader", "--format=%F %K %j"]);
  return [...lines.matchAll(/^(\d+) (\d+) (.*)$/gm)].map(([, arrayId, index, name]) => ({
    name,
    arrayId,
    index: Number(index),
  }));
}

export interface Submission {
  readonly name: string;
  readonly count: number;
  /** Arrays that must end first. */
  readonly after: readonly string[];
  /** A task's log is this, its index and `.log`. */
  readonly logPrefix: string;
  readonly command: readonly string[];
}

/** The script is the same for every job: what it runs arrives as its arguments. */
const SCRIPT = '#!/bin/sh\nexec "$@"\n';

/** Gives the array's id. */
export async function submitArray(submission: Submission, options: SlurmOptions, lock: Lock): Promise<string> {
  const { name, count, after, logPrefix, command } = submission;
  if (logPrefix.includes("\\"))
    throw new InputError(`Slurm cannot log to ${logPrefix}, which has a backslash. Choose another --out.`);
  const args = [
    ...[
      "--parsable",
      "--ntasks=1",
      "--requeue",
      "--export=ALL",
      "--open-mode=append",
      `--signal=B:USR2@${WARNING_SECONDS}`,
    ],
    ...[`--job-name=${name}`, `--array=0-${count - 1}${options.jobs ? `%${options.jobs}` : ""}`],
    `--output=${logPrefix.replaceAll("%", "%%")}%a.log`,
    ...(after.length > 0 ? [`--dependency=afterany:${after.join(":")}`] : []),
    ...(["partition", "time", "mem", "gpus"] as const).flatMap((key) =>
      options[key] === undefined ? [] : [`--${key}=${options[key]}`],
    ),
    ...(options.sbatch ?? []),
  ];
  const script = `${logPrefix}job.sh`;
  writeAtomically(script, SCRIPT);
  try {
    return (await slurm("sbatch", [...args, script, ...command], lock)).trim().split(";")[0];
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`Slurm refused the jobs. ${messageOf(error)}`);
  }
}

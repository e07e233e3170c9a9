// What the submitting command and the tasks tell each other, through files beside the store.
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../../support/atomic";
import type { TrainJob } from "../executor";
import { type Format, requireReadableVersion } from "../formats";
import type { Store } from "../store";

const BATCH: Format = {
  name: "list of Slurm jobs",
  version: 1,
  remedy: "Cancel its jobs with scancel, and delete it.",
};

/** A folder for each array, with the array's name. */
export const batchesFolder = (store: Store): string => join(store.cache, "slurm");

/** Written before the array is submitted, so that whatever Slurm lists can be traced to its runs. */
export function writeBatch(store: Store, jobs: readonly TrainJob[]): string {
  const folder = join(batchesFolder(store), `replicate-${randomBytes(6).toString("hex")}`);
  writeAtomically(join(folder, "jobs.json"), JSON.stringify({ version: BATCH.version, jobs }));
  return folder;
}

/** None, if the folder is not there: a job of that name belongs to another store. */
export function readBatch(folder: string): TrainJob[] {
  const file = join(folder, "jobs.json");
  if (!existsSync(file)) return [];
  const { version, jobs } = JSON.parse(readFileSync(file, "utf8")) as { version: unknown; jobs: TrainJob[] };
  requireReadableVersion(BATCH, file, version);
  return jobs;
}

export interface Task {
  readonly folder: string;
  readonly index: number;
}

/** A task that leaves `running` behind was stopped. One that is `early` found a parent unfinished. */
export type TaskStatus =
  | { readonly state: "running"; readonly fraction: number }
  | { readonly state: "done" | "early" }
  | { readonly state: "failed"; readonly message: string };

export const logOf = ({ folder, index }: Task): string => join(folder, `${index}.log`);
const statusFile = ({ folder, index }: Task): string => join(folder, `${index}.json`);

export const writeStatus = (task: Task, status: TaskStatus): void =>
  writeAtomically(statusFile(task), JSON.stringify(status));

export function readStatus(task: Task): TaskStatus | undefined {
  return existsSync(statusFile(task)) ? (JSON.parse(readFileSync(statusFile(task), "utf8")) as TaskStatus) : undefined;
}

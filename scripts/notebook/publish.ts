import { cpSync, existsSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { withLock } from "../../lib/support/lock";

/** Puts the files of `staged` in place of the folder `target`, or with `merge` over a copy of it, all at once. */
export function publishFolder(staged: string, target: string, merge: boolean): Promise<void> {
  const beside = (role: string): string => join(dirname(target), `.${basename(target)}.${role}.partial`);
  const [next, previous] = [beside("next"), beside("previous")];
  return withLock(beside("lock"), () => {
    // A command that was killed between the two renames below left the old figures aside.
    if (!existsSync(target) && existsSync(previous)) renameSync(previous, target);
    for (const leftover of [next, previous]) rmSync(leftover, { recursive: true, force: true });

    if (merge && existsSync(target)) cpSync(target, next, { recursive: true, dereference: true });
    cpSync(staged, next, { recursive: true });
    if (existsSync(target)) renameSync(target, previous);
    renameSync(next, target);
    rmSync(previous, { recursive: true, force: true });
  });
}

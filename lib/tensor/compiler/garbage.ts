// Every compiled call returns new arrays, and nearly all die young. Left alone, V8 lets them pile up outside its heap
// until it starts a full collection, which on a busy machine took up to half of a small network's training time.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Well under the 64 MB of outside memory that starts a full collection. */
const COLLECT_AFTER_BYTES = 12e6;

type Collect = (options: { type: "minor" }) => void;

let collect: Collect | undefined;
let allocated = 0;

function collector(): Collect {
  // V8 counts those arrays against its heap's limit, which it otherwise sets barely above a quiet heap's size.
  setFlagsFromString("--heap-growing-percent=300");
  setFlagsFromString("--expose-gc");
  return runInNewContext("gc") as Collect;
}

/** Counts the bytes that a call returned, and now and then has the young generation swept. */
export function noteAllocation(bytes: number): void {
  allocated += bytes;
  if (allocated < COLLECT_AFTER_BYTES) return;
  allocated = 0;
  (collect ??= collector())({ type: "minor" });
}

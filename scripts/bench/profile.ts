import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { releaseCompiled } from "../../lib/tensor/jit";
import { median } from "../../lib/support/numbers";
import { WORKLOADS } from "./workloads";

export interface OperatorTime {
  readonly workload: string;
  readonly operator: string;
  readonly nodes: number;
  readonly ms: number;
}

interface ProfileEvent {
  readonly cat: string;
  readonly name: string;
  /** Microseconds. */
  readonly dur: number;
  readonly args: { readonly op_name: string };
}

const UPDATES = 50;

/** Time for each kind of operator in one update, by ONNX Runtime's profiler, which itself adds about 2 µs a node. */
export function profile(workload: string): OperatorTime[] {
  const folder = mkdtempSync(join(tmpdir(), "replicate-profile-"));
  try {
    const update = WORKLOADS[workload]({ profile: join(folder, "update") });
    for (let index = 0; index < UPDATES; index++) update();
    releaseCompiled();
    const events = JSON.parse(readFileSync(join(folder, readdirSync(folder)[0]), "utf8")) as ProfileEvent[];
    const byNode = new Map<string, ProfileEvent[]>();
    for (const event of events)
      if (event.cat === "Node") byNode.set(event.name, [...(byNode.get(event.name) ?? []), event]);
    const totals = new Map<string, OperatorTime>();
    for (const calls of byNode.values()) {
      const operator = calls[0].args.op_name;
      const { nodes, ms } = totals.get(operator) ?? { nodes: 0, ms: 0 };
      totals.set(operator, {
        workload,
        operator,
        nodes: nodes + 1,
        ms: ms + median(calls.map(({ dur }) => dur)) / 1000,
      });
    }
    return [...totals.values()].sort((a, b) => b.ms - a.ms);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

import { type Check, type Verdict, combineVerdicts } from "../evaluation/verdict";
import { named } from "../runs/plugins";
import { NotRun, type Claim, type Evidence } from "./paper";
import { type Design, type StoredResults } from "./results";

export interface ClaimVerdict {
  readonly paper: string;
  readonly id: string;
  readonly statement: string;
  readonly source: string;
  readonly verdict: Verdict;
  /** Null when the claim was not run. */
  readonly evidence: Evidence | null;
  /** Of the smallest arm that a check compares; 0 if no check involves seeds. */
  readonly seeds: number;
  /** How many of the runs that the claim reads diverged. */
  readonly diverged: number;
  /** Those of the first check. */
  readonly estimate: number | null;
  readonly interval: readonly [number, number] | null;
  readonly checks: readonly Check[];
  /** Why the claim was not run. */
  readonly reason?: string;
}

export function judgeClaims(results: StoredResults): ClaimVerdict[] {
  return results.design.paper.claims.map((claim) => judgeClaim(claim, results));
}

function judgeClaim(claim: Claim, results: StoredResults): ClaimVerdict {
  const { design } = results;
  const diverged = new Set<string>();
  let reason = whyNoVerdicts(design);
  let checks: readonly Check[] = [];
  try {
    checks = claim.checks(
      results.watched((runs) => runs.forEach((run) => run.status === "diverged" && diverged.add(run.key))),
    );
  } catch (error) {
    if (!(error instanceof NotRun)) throw error;
    reason ??= error.message;
  }
  // The estimates stay, because they are what tuning looks at.
  if (reason) checks = checks.map((check) => ({ ...check, verdict: "not-run" }));

  const verdict = combineVerdicts(checks);
  const evidence = design.scale === "paper" && claim.evidence !== "exact" ? "paper-scale" : claim.evidence;
  const seedCounts = checks.map((check) => check.seeds).filter((seeds) => seeds > 0);
  return {
    paper: design.paper.id,
    id: claim.id,
    statement: claim.statement,
    source: claim.source,
    verdict,
    evidence: verdict === "not-run" ? null : evidence,
    seeds: seedCounts.length > 0 ? Math.min(...seedCounts) : 0,
    diverged: diverged.size,
    estimate: checks[0]?.estimate ?? null,
    interval: checks[0]?.interval ?? null,
    checks,
    ...(reason && { reason }),
  };
}

/** The arms whose stored runs a claim's rule reads. */
export function runsBehind(id: string, results: StoredResults): Design["arms"] {
  const read = new Set<Design["arms"][number]>();
  try {
    named("claim", id, results.design.paper.claims).checks(results.watched((_, arm) => read.add(arm)));
  } catch (error) {
    if (!(error instanceof NotRun)) throw error;
  }
  return [...read];
}

function whyNoVerdicts({ scale, isModified }: Design): string | undefined {
  if (scale === "smoke") return "The smoke scale only exercises the code, and gives no verdicts.";
  return isModified ? "Settings or seeds were changed, so these runs give no verdicts." : undefined;
}

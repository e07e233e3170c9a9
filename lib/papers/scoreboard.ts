import type { Verdict } from "../evaluation/verdict";
import type { Table, TableCell } from "../report/table";
import type { ClaimVerdict } from "./claims";
import type { Evidence } from "./paper";

export const VERDICTS: readonly Verdict[] = ["supported", "inconclusive", "contradicted", "not-run"];
export const EVIDENCE: readonly Evidence[] = ["exact", "paper-scale", "scaled-down", "stand-in"];

/** A row for each paper, with its claims counted by verdict and then by evidence. */
export function scoreboard(verdicts: readonly ClaimVerdict[], nameOf: (paper: string) => TableCell): Table {
  const counted = [...VERDICTS, ...EVIDENCE].filter(
    (kind) => kind !== "not-run" || verdicts.some(({ verdict }) => verdict === kind),
  );
  const counts = (claims: readonly ClaimVerdict[]): number[] =>
    counted.map((kind) => claims.filter(({ verdict, evidence }) => verdict === kind || evidence === kind).length);
  const papers = [...new Set(verdicts.map(({ paper }) => paper))];
  return {
    columns: ["paper", ...counted],
    rows: [
      ...papers.map((id) => [nameOf(id), ...counts(verdicts.filter(({ paper }) => paper === id))]),
      [`all ${verdicts.length} claims`, ...counts(verdicts)],
    ],
  };
}

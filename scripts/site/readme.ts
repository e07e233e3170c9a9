// The scoreboard in the README, between two comments.
import { existsSync } from "node:fs";
import type { ClaimVerdict } from "../../lib/papers/claims";
import { scoreboard } from "../../lib/papers/scoreboard";
import { escapeMarkdown, toMarkdown } from "../../lib/report/table";
import { writeAtomically } from "../../lib/support/atomic";
import { readText } from "../../lib/support/text";

const BLOCK = /(?<=<!-- scoreboard -->\n<!-- prettier-ignore-start -->\n).*?(?=<!-- prettier-ignore-end -->)/s;

export function withScoreboard(readme: string, verdicts: readonly ClaimVerdict[]): string {
  const named = (id: string): { text: string; markdown: string } => ({
    text: id,
    markdown: `[${escapeMarkdown(id)}](notebooks/${encodeURIComponent(id)}.ipynb)`,
  });
  return readme.replace(BLOCK, () => `${toMarkdown(scoreboard(verdicts, named))}\n`);
}

export function updateScoreboard(file: string, verdicts: readonly ClaimVerdict[]): void {
  const readme = existsSync(file) ? readText(file) : "";
  if (withScoreboard(readme, verdicts) !== readme) writeAtomically(file, withScoreboard(readme, verdicts));
}

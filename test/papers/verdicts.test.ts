// The stored verdicts and the notebooks of the papers that have no file of their own here.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { designOf, paperNamed } from "../../lib/papers/results";
import { openStudy } from "../../lib/papers/study";
import { tuningScores } from "../../lib/papers/tuning";
import { packageRoot } from "../../lib/support/paths";
import { filesUnder, runCommand, scratchFolder } from "../support/command";

const FIGURES = {
  "td-flow": "futures-by-discount.svg",
  compplan: "subgoals.svg",
  infom: "futures.svg",
  trl: "distances.svg",
  vgf: "paths.svg",
  dfp: "modes.svg",
  flag: "cheetah.svg",
  taac: "coverage.svg",
  gsp: "values.svg",
  maximix: "modes.svg",
};
const IDS = Object.keys(FIGURES);

test("every arm of every scale has valid settings", async () => {
  for (const id of IDS) {
    for (const scale of ["smoke", "laptop", "paper"]) {
      assert.ok((await designOf(paperNamed(id), scale, { seeds: [1] })).arms.length > 10);
    }
  }
});

test("every claim has a verdict from the committed runs, whose settings scored best on the tuning seed", async () => {
  for (const id of IDS) {
    const { results, verdicts, paper } = await openStudy(id, { scale: "laptop", train: false });
    assert.deepEqual(
      verdicts.filter(
        ({ verdict, evidence }) => verdict === "not-run" || (evidence === "exact" && verdict !== "supported"),
      ),
      [],
    );
    for (const [label, { values, chosen }] of Object.entries(paper.tuning?.choices ?? {})) {
      const scores = tuningScores(results, paper.tuning, label);
      assert.equal(
        chosen,
        values[scores.indexOf((paper.tuning.lowerIsBetter ? Math.min : Math.max)(...scores))],
        label,
      );
    }
  }
});

test("the notebooks run at smoke scale, and write their figures with no verdict", async (t) => {
  const out = scratchFolder(t);
  const { code, stderr } = await runCommand(["run", ...IDS, "--scale", "smoke", "--out", out], {
    workspace: packageRoot,
  });
  assert.equal(code, 0, stderr);
  for (const id of IDS) {
    const figures = join(out, "figures", id);
    assert.ok(filesUnder(figures).includes(FIGURES[id]), id);
    assert.doesNotMatch(readFileSync(join(figures, "verdicts.csv"), "utf8"), /,(supported|contradicted|inconclusive),/);
  }
});

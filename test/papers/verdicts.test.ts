// The stored verdicts of the papers that have no file of their own here.
import assert from "node:assert/strict";
import { test } from "node:test";
import { designOf, paperNamed } from "../../lib/papers/results";
import { openStudy } from "../../lib/papers/study";
import { tuningScores } from "../../lib/papers/tuning";

const IDS = [
  "td-flow",
  "compplan",
  "infom",
  "trl",
  "vgf",
  "dfp",
  "flag",
  "taac",
  "gsp",
  "maximix",
  "smdp-ode",
  "dhmbpo",
];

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

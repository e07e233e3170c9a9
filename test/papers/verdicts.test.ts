// The stored verdicts of the papers that have no file of their own here.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PAPERS } from "../../lib/papers/registry";
import { designOf, paperNamed } from "../../lib/papers/results";
import { openStudy } from "../../lib/papers/study";
import { tuningScores } from "../../lib/papers/tuning";
import { packageRoot } from "../../lib/support/paths";
import { withScoreboard } from "../../scripts/site/readme";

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

const studies = {};
const opened = (id) => (studies[id] ??= openStudy(id, { scale: "laptop", train: false }));

test("every arm of every scale has valid settings", async () => {
  for (const id of IDS) {
    for (const scale of ["smoke", "laptop", "paper"]) {
      assert.ok((await designOf(paperNamed(id), scale, { seeds: [1] })).arms.length > 10);
    }
  }
});

test("every claim has a verdict from the committed runs, whose settings scored best on the tuning seed", async () => {
  for (const id of IDS) {
    const { results, verdicts, paper } = await opened(id);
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

test("the README's scoreboard is that of the committed runs", async () => {
  const verdicts = [];
  for (const paper of PAPERS) verdicts.push(...(await opened(paper.id)).verdicts);
  const readme = readFileSync(join(packageRoot, "README.md"), "utf8");
  assert.ok(
    readme.includes(`all ${verdicts.length} claims`) && withScoreboard(readme, verdicts) === readme,
    "Run npm start.",
  );
});

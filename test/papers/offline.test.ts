import assert from "node:assert/strict";
import { test } from "node:test";
import * as papers from "../../lib/papers/all";
import { constrainedUpdate } from "../../lib/papers/cdpo/exact";
import { scoreOf } from "../../lib/papers/offline/scores";
import { tilted } from "../../lib/papers/tabular";
import { problemOf } from "../../lib/papers/paper";
import { designOf } from "../../lib/papers/results";
import { openStudy } from "../../lib/papers/study";
import { assertClose } from "../support/numeric";

const IDS = ["sfbc", "dac", "bdpo", "cdpo"];

test("every arm of every scale has valid settings", async () => {
  for (const id of IDS) {
    for (const scale of ["smoke", "laptop", "paper"]) {
      assert.ok((await designOf(papers[id].paper, scale, { seeds: [1] })).arms.length > 20);
    }
  }
});

test("every claim has a verdict from the committed runs, whose settings scored best on the tuning seed", async () => {
  for (const id of IDS) {
    const { results, verdicts, paper } = await openStudy(id, { scale: "laptop", train: false });
    assert.deepEqual(
      verdicts.filter(({ verdict }) => verdict === "not-run"),
      [],
    );
    const reported = paper.experiments("laptop").flatMap(({ id: name, arms }) => (name === "tuning" ? [] : arms));
    const tried = results.arms("tuning");
    for (let first = 0; first < tried.length; first += 3) {
      const three = tried.slice(first, first + 3);
      const best = three.reduce((a, b) => (scoreOf(b.runs[0]) > scoreOf(a.runs[0]) ? b : a)).arm;
      const knob = Object.keys(best.settings).find(
        (name) => String(three[0].arm.settings[name]) !== String(three[1].arm.settings[name]),
      );
      const label = best.label.replace(/ \(\S+ = \S+\)$|, \S+ = \S+(?=\))/, "");
      const used = reported.find((arm) => arm.label === label && problemOf(arm) === problemOf(best));
      assert.equal(used.settings[knob], best.settings[knob], `${label} on ${problemOf(best)}`);
    }
  }
});

test("the exact CDPO update has the probabilities that Eq. (118) gives for four actions", () => {
  const [values, uniform] = [
    [3, 1.5, 5, 0],
    [0.25, 0.25, 0.25, 0.25],
  ];
  const anchor = tilted(uniform, values, 2);
  assertClose(anchor, [0.226563, 0.107021, 0.615863, 0.050553]);
  assertClose(constrainedUpdate(uniform, values, 0.5), [0.178134, 0.116093, 0.619669, 0.086105]);
  assertClose(constrainedUpdate(anchor, values, 0.5), [0.128904, 0.042678, 0.812899, 0.015518]);
});

// What the manual says of the stored results, and where its links lead.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { PAPERS } from "../../lib/papers/registry";
import { packageRoot } from "../../lib/support/paths";
import { slug } from "../../scripts/site/markdown";

const read = (path) => readFileSync(join(packageRoot, path), "utf8");

test("every link in the manual leads to a file, and to a heading in it", () => {
  for (const page of [
    "README.md",
    "environment.md",
    ...readdirSync(join(packageRoot, "docs")).map((name) => `docs/${name}`),
  ]) {
    for (const [, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(join(packageRoot, target)), `${page}: ${path}`);
      const headings = anchor ? [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => slug(heading)) : [""];
      assert.ok(headings.includes(anchor), `${page}: ${path}#${anchor}`);
    }
  }
});

test("every paper is cited, and the tour has a place for it", () => {
  for (const { id } of PAPERS) {
    assert.ok(read("docs/papers.md").includes(`notebooks/${id}.ipynb`), id);
    assert.ok(read("notebooks/00-tour.ipynb").includes(`(${id}.ipynb)`), id);
  }
});

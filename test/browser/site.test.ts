import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { PAPERS } from "../../lib/papers/registry";
import { groupedBars } from "../../lib/report/charts";
import { renderSvg } from "../../lib/report/svg";
import { toMarkdown } from "../../lib/report/table";
import { packageRoot } from "../../lib/support/paths";
import { FAKES, filesUnder, runCommand, scratchFolder } from "../support/command";
import { openPage } from "./browser";

async function openSite(t, args, workspace) {
  const site = join(scratchFolder(t), "site");
  const { code, stderr } = await runCommand(["report", ...args, "--out", site], { workspace });
  assert.equal(code, 0, stderr);
  const opened = await openPage(pathToFileURL(site).href);
  t.after(() => opened.browser.close());
  return { ...opened, site, visit: (path) => opened.page.goto(pathToFileURL(join(site, path)).href) };
}

test("every page opens from disk, with its pictures and mathematics, and every link leads somewhere", async (t) => {
  const { site, page, errors, outside, visit, picture } = await openSite(t, [], packageRoot);
  const [anchors, links] = [new Set(), new Set()];
  for (const path of filesUnder(site).filter((name) => name.endsWith(".html"))) {
    await visit(path);
    const found = await page.evaluate(`({
      ids: [...document.querySelectorAll("[id]")].map((each) => location.href + "#" + encodeURIComponent(each.id)),
      links: [...document.links].map((each) => each.href).filter((href) => href.startsWith("file:")),
      broken: [...document.images].filter((each) => each.naturalWidth === 0).length + document.querySelectorAll(".katex-error").length,
      equations: document.querySelectorAll(".katex").length,
    })`);
    assert.equal(found.broken, 0, path);
    if (path.startsWith("notebooks")) assert.ok(found.equations > 0, path);
    for (const id of found.ids) anchors.add(id);
    for (const link of found.links) links.add(link);
    if (/index|differences|dhmbpo/.test(path)) await picture(path.replace(/\W/g, "-"));
  }
  assert.deepEqual(
    [...links].filter((link) => (link.includes("#") ? !anchors.has(link) : !existsSync(fileURLToPath(link)))),
    [],
  );

  await visit("differences.html");
  assert.equal(await page.locator("table").count(), PAPERS.length);
  await visit("index.html");
  const [rows, claims] = [page.locator("tr[class]:visible"), PAPERS.flatMap((paper) => paper.claims).length];
  assert.equal(await rows.count(), claims);
  assert.equal(await rows.getByRole("link", { name: /^(figure|notebook)$/ }).count(), claims);
  await page.getByLabel("inconclusive").uncheck();
  assert.equal(await rows.count(), claims - (await page.locator(".is-inconclusive").count()));
  await picture("claims");
  assert.deepEqual([errors, outside], [[], []]);
});

test("a user's names stay text in pages, figures and CSV", async (t) => {
  const workspace = scratchFolder(t);
  const text =
    '=<img src="http://127.0.0.1:9/x" onerror="document.title=1"></td><script>document.title=1</script> $x$ [a](javascript:1)';
  const plugin = join(workspace, "plugin.ts");
  writeFileSync(
    plugin,
    `import { methods, papers as all } from ${JSON.stringify(FAKES)};
     const [text, toy] = [${JSON.stringify(text)}, all[0]];
     const papers = [{ ...toy, title: text, citation: text, claims: toy.claims.map((claim) => ({ ...claim, statement: text, source: text })) }];
     export { methods, papers };`,
  );
  const svg = await renderSvg(groupedBars([{ label: text, group: text, value: 1 }], { xTitle: text, yTitle: text }));
  const outputs = [
    { "text/markdown": toMarkdown({ columns: [text], rows: [[text]] }) },
    { "image/svg+xml": svg, "text/plain": text },
  ];
  const cells = [
    { cell_type: "markdown", source: `# ${text}\n\n![far](http://127.0.0.1:9/y.png)` },
    { cell_type: "code", source: text, outputs: outputs.map((data) => ({ output_type: "display_data", data })) },
  ];
  mkdirSync(join(workspace, "notebooks"));
  writeFileSync(join(workspace, "notebooks", "toy.ipynb"), JSON.stringify({ cells, nbformat: 4 }));

  const { site, page, errors, outside, visit } = await openSite(t, ["toy", "--plugin", plugin], workspace);
  for (const path of ["index.html", "runs/toy.html", "notebooks/toy.html"]) {
    await visit(path);
    assert.ok((await page.locator("main").innerText()).includes(text), path);
    assert.equal(await page.locator("script, [onerror], [href^=javascript]").count(), 0);
  }
  assert.equal(await page.locator("td").innerText(), text);
  assert.match(readFileSync(join(site, "claims.csv"), "utf8"), /\ntoy,fast,"'=<img/);
  assert.deepEqual([errors, outside], [[], []]);
  assert.match((await runCommand(["report", "ute", "--out", "notebooks"], { workspace })).stderr, /not a site's/);
});

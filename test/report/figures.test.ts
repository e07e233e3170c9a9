import assert from "node:assert/strict";
import { test } from "node:test";
import * as report from "../../lib/report";

const axes = { xTitle: "x", yTitle: "y" };
const marks = (svg, type) =>
  [...svg.matchAll(new RegExp(`<g class="mark-${type} role-mark[^>]*>(.*?)</g>`, "g"))]
    .map((match) => match[1])
    .join("");

test("a figure has the same bytes whatever was drawn before it, and its text stays text", async () => {
  const points = [0, 1, 2].flatMap((x) =>
    ["UTE", "<b>&"].map((label) => ({ label, facet: 'a"b', x, y: x / 3, low: 0, high: 1 })),
  );
  const curves = report.learningCurves(points, { ...axes, yDomain: [0, 1] });
  const grid = report.heatMap(
    [0, 1].map((row) => ({ row, column: 0, value: row })),
    { valueTitle: "v" },
  );
  const first = [await report.renderSvg(curves), await report.renderSvg(grid)];
  assert.deepEqual((await Promise.all([grid, curves].map(report.renderSvg))).reverse(), first);
  assert.match(first[0], /role-legend-label.*>&lt;b&gt;&amp;</);
  assert.match(first[0], />a"b</);
  for (const svg of first) assert.ok(svg.includes(` id="${/url\(#(.*?)\)/.exec(svg)[1]}"`));
});

test("curves are drawn where their values are, with a gap for one that is not finite", async () => {
  const points = [0, 1, NaN, 0.5, 0.25].map((y, x) => ({ label: "UTE", x, y }));
  const svg = await report.renderSvg(
    report.learningCurves(points, { ...axes, width: 400, height: 100, yDomain: [0, 1] }),
  );
  assert.match(marks(svg, "line"), /d="M0,100L100,0M300,50L400,75".* stroke="#D55E00"/);
});

test("a published value is drawn only where there is one", async () => {
  const rows = [
    { label: "UTE", estimate: 1, low: 0, high: 2, published: 3 },
    { label: "DDQN", estimate: 2 },
  ];
  const svg = await report.renderSvg(report.pointEstimates(rows, axes));
  assert.equal(marks(svg, "symbol").match(/<path/g).length, 3);
  assert.match(svg, />published</);
});

test("a histogram gives each label's shares, empty bins included", () => {
  const samples = [0.1, 0.3, 0.3, 0.35].map((value) => ({ label: "UTE", value }));
  const { values } = report.histogram(samples, { xTitle: "x", binWidth: 0.1 }).data;
  assert.deepEqual(
    values.map(({ group, value }) => [group, value]),
    [
      ["[0.1, 0.2)", 0.25],
      ["[0.2, 0.3)", 0],
      ["[0.3, 0.4)", 0.75],
    ],
  );
});

test("a figure without rows, or with a faulty specification, is an error", async () => {
  assert.throws(() => report.groupedBars([], axes), /no rows/);
  const faulty = {
    data: { values: [{}] },
    transform: [{ calculate: "datum.a.b", as: "c" }],
    mark: "point",
    encoding: { x: { field: "c" } },
  };
  await assert.rejects(report.renderSvg(faulty), /cannot be drawn/);
});

test("a method keeps its colour, its variants are told apart, and a paper can bring colours", () => {
  const labels = ["UTE (λ = −2)", "UTE", "UTE (λ = 0)", "UTE (λ = 1)", "DDQN", "new", "other"];
  const styles = report.seriesStyles(labels);
  assert.equal(new Set(styles.map(({ colour }) => colour)).size, labels.length);
  assert.equal(new Set(styles.slice(0, 4).map(({ dash }) => String(dash))).size, 4);
  assert.equal(styles[1].colour, report.methodColour("UTE (λ = −2)"));
  report.registerMethodColours({ Mine: report.PALETTE.teal });
  assert.equal(report.methodColour("Mine (small)"), report.PALETTE.teal);
  assert.throws(() => report.registerMethodColours({ UTE: "#000000" }), /throughout the project/);
});

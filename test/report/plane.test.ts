import assert from "node:assert/strict";
import { test } from "node:test";
import { outlines } from "../../lib/report/contours";
import { planePanels } from "../../lib/report/plane";
import { renderSvg } from "../../lib/report/svg";
import { range, sum } from "../../lib/support/numbers";
import { assertClose } from "../support/numeric";

const signedArea = (ring) =>
  sum(ring.map(([x, y], at) => x * ring[(at + 1) % ring.length][1] - y * ring[(at + 1) % ring.length][0])) / 2;

test("the outlines of a ring have its two radii and run opposite ways; those of a whole grid are its edge", () => {
  const values = range(41 * 41).map((at) => -Math.abs(Math.hypot((at % 41) - 20, Math.floor(at / 41) - 20) - 12));
  const areas = outlines(values, 41, -4).map(signedArea);
  assertClose(areas.map(Math.abs), [Math.PI * 16 ** 2, Math.PI * 8 ** 2], 0.01);
  assert.ok(areas[0] * areas[1] < 0);
  assertClose(outlines([1, 2, 3, 4, 5, 6], 3, -Infinity).map(signedArea).map(Math.abs), [2]);
});

test("a dot is drawn at its place, one outside on the edge, and a title stays text", async () => {
  const dots = [
    {
      points: [
        [1, 2],
        [9, -9],
        [NaN, 0],
      ],
      colour: "#123456",
    },
  ];
  const options = { xTitle: "x", yTitle: "y", xDomain: [0, 4], yDomain: [0, 8], width: 200 };
  const svg = await renderSvg(planePanels([{ title: "<b>'\"", dots }], options));
  // From the panel's centre, with y downwards.
  assert.match(svg, /transform="translate\(100,100\)" d="M-50,50L-50,50M100,100L100,100"/);
  assert.match(svg, /&lt;b&gt;/);
});

test("dots that have collapsed to one place, or all lie past one corner, are drawn as a large disc", async () => {
  const options = { xTitle: "x", yTitle: "y", xDomain: [0, 4], yDomain: [0, 8], width: 200 };
  const drawn = (pointAt) =>
    renderSvg(planePanels([{ title: "", dots: [{ points: range(20).map(pointAt), colour: "#123456" }] }], options));
  assert.match(await drawn((at) => [1 + at / 1e4, 2]), /d="M-50,50L-50,50"[^>]*stroke-width="14"/);
  assert.match(await drawn((at) => [9 + at, -9]), /large disc/);
  assert.doesNotMatch(await drawn((at) => [at / 5, 2]), /large disc|stroke-width="14"/);
});

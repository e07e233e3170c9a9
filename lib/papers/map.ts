// How the papers relate, for the tour.
import { PALETTE } from "../report/colours";
import type { FigureSpec } from "../report/svg";
import { INK } from "../report/theme";

/** Each family in its reading order. */
const FAMILIES: Readonly<Record<string, readonly string[]>> = {
  "Temporal abstraction": ["ute", "taac", "maximix", "gsp"],
  "Models of the next step": ["smdp-ode", "dhmbpo"],
  "Models of the far future": ["td-flow", "compplan", "infom"],
  "Goal values and flow policies": ["trl", "vgf", "dfp", "flag"],
  "Offline diffusion": ["sfbc", "dac", "bdpo", "cdpo"],
};

const PLACES: Readonly<Record<string, readonly [number, number]>> = {
  ...{ ute: [0, 0], taac: [1, 0], maximix: [2, 0], gsp: [3, 0], "smdp-ode": [0, 1], dhmbpo: [1, 1] },
  ...{ "td-flow": [1, 2], infom: [0, 2], compplan: [3, 2], trl: [3, 3], vgf: [0, 3], dfp: [1, 3], flag: [2, 3] },
  ...{ sfbc: [0, 4], dac: [1, 4], bdpo: [2, 4], cdpo: [3, 4] },
};

const LINKS = [
  ["ute", "taac", "repeat an action"],
  ["taac", "maximix", "entropy of a mixture"],
  ["maximix", "gsp", "learned options"],
  ["ute", "smdp-ode", "discount by duration"],
  ["smdp-ode", "dhmbpo", "learn in a model"],
  ["dhmbpo", "td-flow", "errors that compound"],
  ["td-flow", "infom", "add intentions"],
  ["td-flow", "compplan", "chain the futures of policies"],
  ["gsp", "compplan", "plan over subgoals"],
  ["compplan", "trl", "join short trips"],
  ["sfbc", "vgf", "improve drawn actions"],
  ["vgf", "dfp", "move particles"],
  ["dfp", "flag", "weight by value"],
  ["sfbc", "dac", "guide the denoiser"],
  ["dac", "bdpo", "price every step"],
  ["bdpo", "cdpo", "two pulls"],
];

export function paperMap(): FigureSpec {
  const papers = Object.entries(FAMILIES).flatMap(([family, ids]) =>
    ids.map((id) => ({ id, family, x: PLACES[id][0], y: PLACES[id][1] })),
  );
  const links = LINKS.map(([from, to, idea]) => {
    const [[x, y], [x2, y2]] = [PLACES[from], PLACES[to]];
    return {
      x,
      y,
      x2,
      y2,
      idea,
      textX: (x + x2) / 2 + (x === x2 ? 0.03 : 0),
      textY: (y + y2) / 2 - (x === x2 ? 0 : 0.14),
      isUpright: x === x2,
    };
  });
  const place = (x: string, y: string): object => ({
    x: { field: x, type: "quantitative", axis: null, scale: { domain: [-0.3, 3.6], nice: false } },
    y: { field: y, type: "quantitative", axis: null, scale: { domain: [4.4, -0.4], nice: false } },
  });
  const colours = [PALETTE.vermilion, PALETTE.green, PALETTE.blue, PALETTE.purple, PALETTE.charcoal];
  const box = "M-1.9,-0.6H1.9V0.6H-1.9Z";
  return {
    ...{
      title: "The seventeen papers, and an idea that each pair shares",
      width: 760,
      height: 360,
      view: { stroke: null },
    },
    layer: [
      {
        data: { values: links },
        mark: { type: "rule", color: PALETTE.grey },
        encoding: { ...place("x", "y"), x2: { field: "x2" }, y2: { field: "y2" } },
      },
      {
        ...{
          data: { values: links },
          mark: { type: "text", color: INK, align: { expr: "datum.isUpright ? 'left' : 'center'" } },
        },
        encoding: { ...place("textX", "textY"), text: { field: "idea" } },
      },
      {
        ...{ data: { values: papers }, mark: { type: "point", shape: box, size: 1500, filled: true, opacity: 1 } },
        encoding: {
          ...place("x", "y"),
          color: {
            field: "family",
            title: null,
            scale: { domain: Object.keys(FAMILIES), range: colours },
            legend: { orient: "bottom", symbolType: "square", symbolSize: 100 },
          },
        },
      },
      {
        data: { values: papers },
        mark: { type: "text", color: "white", fontWeight: "bold" },
        encoding: { ...place("x", "y"), text: { field: "id" } },
      },
    ],
  };
}

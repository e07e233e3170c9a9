// Plotly figures, for what a still picture does badly. Each comes with one, which is what git hosts and the site show.
import { InputError } from "../support/errors";
import { linspace } from "../support/numbers";
import { showFigureWith } from "./display";
import { planePanels, type PlaneOptions, type Point } from "./plane";
import { PALETTE } from "./colours";

const PLOTLY = "application/vnd.plotly.v1+json";
const STILL_FRAMES = 5;

/** Plotly reads some tags and entities in its texts. */
const asText = (text: string = ""): { text: string } => ({
  text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
});

const axis = (title: string | undefined, range?: readonly number[]): object => ({ title: asText(title), range });
const rounded = (value: number): number => Number(value.toPrecision(4));

/** @param values a row for each y, evenly spaced from the first end of `yDomain` */
export function showSurface(
  name: string,
  values: readonly (readonly number[])[],
  options: PlaneOptions,
): Promise<void> {
  if (values.length < 2 || values.some((row) => row.length !== values[0].length || row.length < 2)) {
    throw new InputError("A surface needs at least two rows of values, all of one length from 2.");
  }
  const { xDomain, yDomain, xTitle, yTitle, valueTitle, title } = options;
  const [x, y] = [linspace(...xDomain, values[0].length), linspace(...yDomain, values.length)];
  const figure = {
    data: [
      { type: "surface", x, y, z: values.map((row) => row.map(rounded)), colorscale: "Viridis", showscale: false },
    ],
    layout: {
      title: asText(title),
      height: 480,
      margin: { t: 40, b: 0 },
      scene: {
        aspectratio: { x: 1.2, y: 1.2, z: 0.6 },
        xaxis: axis(xTitle),
        yaxis: axis(yTitle),
        zaxis: axis(valueTitle),
      },
    },
  };
  const still = planePanels([{ title: "", field: { values: values.flat(), columns: x.length } }], {
    width: 280,
    ...options,
  });
  return showFigureWith(name, still, { [PLOTLY]: figure });
}

export interface SliderFrame {
  readonly label: string;
  readonly points: readonly Point[];
}

/** Points in a plane, with a slider over the frames. */
export function showSlider(name: string, frames: readonly SliderFrame[], options: PlaneOptions): Promise<void> {
  if (frames.length === 0) throw new InputError("A slider needs at least one frame.");
  const { xDomain, yDomain, xTitle, yTitle, title } = options;
  const last = frames.length - 1;
  const data = frames.map(({ points }, at) => ({
    ...{ type: "scatter", mode: "markers", visible: at === last, marker: { size: 4, color: PALETTE.blue } },
    ...{ x: points.map(([x]) => rounded(x)), y: points.map(([, y]) => rounded(y)) },
  }));
  const steps = frames.map(({ label }, at) => ({
    ...{ label: asText(label).text, method: "restyle" },
    args: ["visible", frames.map((_, other) => other === at)],
  }));
  const layout = {
    ...{
      title: asText(title),
      width: 480,
      height: 560,
      showlegend: false,
      sliders: [{ active: last, steps, pad: { t: 50 } }],
    },
    ...{ xaxis: axis(xTitle, xDomain), yaxis: axis(yTitle, yDomain) },
  };
  const shown = new Set(linspace(0, last, STILL_FRAMES).map(Math.round));
  const panels = [...shown].map((at) => ({
    title: frames[at].label,
    dots: [{ points: frames[at].points, colour: PALETTE.blue }],
  }));
  return showFigureWith(name, planePanels(panels, { width: 140, columns: STILL_FRAMES, ...options }), {
    [PLOTLY]: { data, layout },
  });
}

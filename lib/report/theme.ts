import { PALETTE } from "./colours";

export const INK = "#222222";

/** The Vega-Lite configuration of every figure. Its white ground keeps a figure legible on a dark page. */
export const THEME: Readonly<Record<string, unknown>> = {
  background: "#FFFFFF",
  padding: 10,
  aria: false,
  font: "Helvetica, Arial, sans-serif",
  view: { stroke: null, continuousWidth: 420, continuousHeight: 260 },
  title: {
    anchor: "start",
    color: INK,
    fontSize: 14,
    offset: 12,
    subtitleColor: "#555555",
    subtitleFontSize: 11,
    subtitlePadding: 5,
  },
  axis: {
    domainColor: "#888888",
    tickColor: "#888888",
    gridColor: "#EAEAEA",
    labelColor: INK,
    labelFontSize: 11,
    labelLimit: 0,
    titleColor: INK,
    titleFontSize: 12,
    titleFontWeight: "normal",
    titlePadding: 8,
  },
  axisQuantitative: { tickCount: 5 },
  legend: {
    labelColor: INK,
    labelFontSize: 11,
    labelLimit: 0,
    symbolLimit: 0,
    titleFontSize: 11,
    titleFontWeight: "normal",
  },
  header: { labelColor: INK, labelFontSize: 12, labelFontWeight: "bold", labelPadding: 6 },
  line: { strokeWidth: 1.8 },
  mark: { color: PALETTE.blue },
  text: { color: INK },
  range: { category: Object.values(PALETTE), heatmap: { scheme: "viridis" }, ramp: { scheme: "viridis" } },
};

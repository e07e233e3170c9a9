export { groupedBars, histogram, learningCurves, pointEstimates } from "./charts";
export type {
  AxisOptions,
  Bar,
  CurveOptions,
  CurvePoint,
  EstimateOptions,
  HistogramOptions,
  PointEstimate,
  Sample,
} from "./charts";
export { PALETTE, methodColour, registerMethodColours, seriesStyles, type SeriesStyle } from "./colours";
export { showFigure, showMarkdown, showSource, showTable } from "./display";
export { formatInterval, formatNumber, formatPercent, formatPlusMinus } from "./format";
export { heatMap, type GridCell, type HeatMapOptions } from "./heat-map";
export { showSlider, showSurface, type SliderFrame } from "./interactive";
export type { ChartOptions } from "./layout";
export { train } from "./live-training";
export { asPoints, type PlaneOptions, type PlanePanel, planePanels } from "./plane";
export { createProgressDisplay, type Progress, type ProgressDisplay } from "./progress";
export { renderSvg, type FigureSpec } from "./svg";
export { escapeMarkdown, tableOf, toCsv, toFrame, toMarkdown } from "./table";
export type { Column, Markup, Table, TableCell } from "./table";

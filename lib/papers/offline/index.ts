// What the notebooks of the four offline papers share.
export { benchmarkArm } from "./benchmark";
export { asPoints } from "../../report/plane";
export { publishedTable } from "../published";
export { clusterShares } from "./bandit-measures";
export {
  BANDIT_AXES,
  banditPanel,
  benchmarkFigure,
  benchmarkTable,
  mazeEpisode,
  mazeFigure,
  runnerFigure,
  tuningTable,
} from "./figures";
export { benchmarkCommentary } from "./commentary";
export { hopperCommentary, hopperFigure, hopperTable } from "./hopper-figures";

// The public interface. Whatever is not named here may change between releases.
export { InputError } from "./support/errors";
export { earthMoversDistance } from "./support/assignment";
export { plain, together } from "./support/resumable";
export type { Resumable, Snapshot } from "./support/snapshot";

export { linspace, range } from "./support/numbers";

export { gradient, jvp, stopGradient, valueAndGradient, withPullback } from "./tensor/autodiff";
export { currentDevice, type Device, setDevice } from "./tensor/device";
export { jit, releaseCompiled } from "./tensor/jit";
export { ndarray, type NdArray, type Shape, zeros } from "./tensor/ndarray";
export { Random } from "./tensor/random";
export type { Host, HostInput, Traced } from "./tensor/tree";

export { type AdamOptions, adamStep, minimise, trainable, type Trainable } from "./nn/adam";
export { convnet, type ConvLayer } from "./nn/convnet";
export { Learner, type Updated } from "./nn/learner";
export { mlp, type MlpOptions } from "./nn/mlp";
export { compose, type Network } from "./nn/network";
export { polyak } from "./nn/target";

export { SimulatorError } from "./envs/bridge/process";
export { chainMdp } from "./envs/chain";
export type {
  Action,
  ActionSpace,
  Env,
  EnvSpec,
  Observation,
  ObservationSpace,
  Reset,
  Step,
  VectorEnv,
} from "./envs/env";
export { lavaMdp } from "./envs/lava";
export type { Dynamics } from "./envs/native";
export { listEnvs, makeEnv, makeVectorEnv, registerTask } from "./envs/registry";
export { timedDynamics, type TimedTask } from "./envs/timed/task";
export {
  evaluateFiniteHorizon,
  optimiseFiniteHorizon,
  tabularEnv,
  type TabularMdp,
  tabularMdp,
  valueIteration,
} from "./envs/tabular";

export { gatherTransitions, sampleRows, sampleTransitions } from "./datasets/batches";
export type { Dataset } from "./datasets/dataset";
export { datasetFromEpisodes, type Episode } from "./datasets/episodes";
export { ACTOR_GOALS, sampleGoalRows, sampleGoals, VALUE_GOALS } from "./datasets/goals";
export { listDatasets, loadDataset, loadDatasetForTask } from "./datasets/registry";
export { ReplayBuffer } from "./datasets/replay";
export { normalisedScore } from "./datasets/scores";
export { episodeReturns, observationStatistics, summariseDataset } from "./datasets/summary";
export { actionsInUnitRange, relabelRewards, standardiseObservations, transformRewards } from "./datasets/transforms";
export { gatherActionChunks, gatherWindows, sampleWindows } from "./datasets/windows";
export { writeD4rl } from "./datasets/write";

export {
  OFFLINE_SETTINGS,
  type OfflineAgent,
  type OfflineData,
  offlineMethod,
  REWARD_SETTINGS,
  sampleBatch,
} from "./algorithms/loops/offline";
export { type TransportOptions, transportParticles } from "./algorithms/vgf/transport";
export { collectDataset } from "./algorithms/collect";
export { ONLINE_SETTINGS, type OnlineAgent, onlineMethod } from "./algorithms/loops/online";
export type { Method, Policy, Settings, Training, TrainingContext, Weights } from "./algorithms/method";
export * as setting from "./algorithms/settings";

export { stratifiedInterquartileMean } from "./evaluation/bootstrap";
export { mean, meanInterval, sampleStd } from "./evaluation/statistics";
export {
  atLeast,
  atMost,
  type Check,
  exact,
  exceeds,
  rankCorrelationAtLeast,
  type Verdict,
  within,
} from "./evaluation/verdict";

export { tokenEnv } from "./runs/tokens";
export { type FutureOptions, sampleFutures } from "./runs/futures";
export { loadPolicy, type TrainedPolicy } from "./runs/policy";
export { readResult, type RunResult } from "./runs/result";
export type { RunSpec } from "./runs/spec";
export { trainInFolder, type TrainOptions } from "./runs/train";

export * from "./report";

export * as papers from "./papers/all";
export { paperMap } from "./papers/map";
export type { ClaimVerdict } from "./papers/claims";
export type { Arm, Claim, Experiment, Paper, Results, Scale } from "./papers/paper";
export { armsCurves, armsTable } from "./papers/comparisons";
export { openStudy, type Study } from "./papers/study";

import { ONLINE_SETTINGS } from "../loops/online";
import {
  batchSize,
  choice,
  count,
  discountBelowOne,
  flag,
  fraction,
  optionalCount,
  positive,
  type ValuesOf,
  widths,
} from "../settings";

/** Table 2 and Appendix A, with the released code's values where the two differ. */
export const DHMBPO_SETTINGS = {
  ...ONLINE_SETTINGS,
  distributionSteps: count(20, "D, the length of a distribution rollout; 0 trains on the replay's states", 0, 1000),
  trainingSteps: count(5, "T, the length of a training rollout; 0 trains SAC on single transitions", 0, 100),
  discount: discountBelowOne(0.995),
  batchSize: batchSize(256, "States in each update and each distribution rollout; a multiple of `members`"),
  bufferSize: count(1_000_000, "Real transitions that are kept"),
  learningStarts: count(5000, "Steps of uniformly random actions before the first round of learning"),
  roundSteps: count(1000, "L, the steps between rounds of learning"),
  updateRatio: count(1, "Updates for each step"),
  rolloutEvery: count(20, "Updates between distribution rollouts"),

  hidden: widths([256, 256, 256], "Hidden layers of the actor, of each critic and of each model"),
  learningRate: positive(3e-4, "Adam's rate for the actor, the critics and the temperature"),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
  temperature: positive(0.1, "α at the start"),
  learnTemperature: flag(true, "Tune α towards an entropy of minus the number of action dimensions"),
  critics: count(5, "Critics; the lesser of a random two makes each target", 2, 100),
  criticDropout: discountBelowOne(1e-3, "The share of a critic's units that its loss drops"),
  boundsRate: fraction(3e-4, "η, at which the bounds on the target follow the rewards"),

  members: count(8, "Models in the ensemble", 1, 100),
  modelRate: positive(1e-3, "AdamW's rate for the models"),
  modelBatch: batchSize(2048, "Transitions in each update of a model"),
  modelActivation: choice(["silu", "relu"], "silu", "Of the models"),
  modelLayerNorm: flag(true, "LayerNorm in the models"),
  modelDropout: flag(true, "Dropout while the models are fitted"),
  mostEpochs: optionalCount(null, "Ends a fit that has not stopped early; null means five times its patience"),
  termination: choice(
    ["auto", "learned"],
    "auto",
    "What ends an imagined episode. `auto` takes a benchmark's known rule, and has the models learn any other task's",
  ),

  rescaleCritics: flag(true, "As the released code does: a critic's ±1 stand for the bounds"),
  criticWarmUp: flag(true, "As the released code does: L/4 updates of the critics alone after each fit"),
  resetOptimisers: flag(true, "As the released code does: Adam forgets its moments in each round"),
  longFirstRound: flag(true, "As the released code does: five times the updates and the patience in the first round"),

  probes: flag(
    false,
    "At the end, measure the rollouts' states, the actor's gradients and the learning of new critics",
  ),
  probeSize: count(32, "State-action pairs in those measurements; their other counts are in proportion", 2),
};
export type DhmbpoSettings = ValuesOf<typeof DHMBPO_SETTINGS>;

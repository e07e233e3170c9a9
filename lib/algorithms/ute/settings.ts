import {
  batchSize,
  choice,
  count,
  flag,
  fraction,
  optionalCount,
  real,
  reals,
  type ValuesOf,
  widths,
} from "../settings";

/** UTE on DQN. The numbers of heads and lengths are those of the paper's Table 7. */
export const EXTENSION_SETTINGS = {
  lambda: reals(
    [-1.5, -1, -0.5, -0.2, 0, 0.2, 0.5, 1],
    "λ, the weight of the heads' spread; a bandit picks among several",
  ),
  maxLength: count(10, "J, the longest hold", 1, 1000),
  heads: count(10, "B, the heads that value each length", 1, 1000),
  trunkHidden: widths([], "Hidden layers that the heads share"),
  headHidden: widths([50, 50], "Hidden layers of each head"),
  actionEmbedding: optionalCount(
    null,
    "Width of a layer that embeds the action after the trunk; null appends it before",
  ),
  extensionBatchSize: batchSize(64, "Holds in each update of the heads"),
  masks: choice(["off", "per-update", "stored"], "off", "Bootstrap masks of Eq. (6); in the released code they cancel"),
  nStep: flag(false, "Learn action values from whole holds, Eq. (5), instead of from single steps"),
  banditWindow: count(200, "τ, the episodes that the bandit remembers"),
  banditBonus: real(1, "β, the weight of the bandit's bonus", 0),
  banditEpsilon: fraction(0.2, "Chance that the bandit picks λ at random"),
};
export type ExtensionSettings = ValuesOf<typeof EXTENSION_SETTINGS>;

/** TempoRL has one head, hence no spread, and explores lengths at random instead. */
export const SINGLE_HEAD_SETTINGS = {
  lambda: reals([0], "λ; it has no effect with one head"),
  heads: count(1, "B, the heads that value each length", 1, 1000),
};

/** UTE on DDPG, as the released code runs it on Pendulum. */
export const CONTINUOUS_EXTENSION_SETTINGS = {
  ...EXTENSION_SETTINGS,
  lambda: reals([-2.5, -1.5, -1, -0.5, 0, 0.5], "λ, the weight of the heads' spread; a bandit picks among several"),
  maxLength: count(4, "J, the longest hold", 1, 1000),
  trunkHidden: widths([400, 300], "Hidden layers that the heads share"),
  headHidden: widths([], "Hidden layers of each head"),
  extensionBatchSize: batchSize(256, "Holds in each update of the heads"),
  nStep: flag(true, "Learn the critic from whole holds, Eq. (5), instead of from single steps"),
  banditWindow: count(500, "τ, the episodes that the bandit remembers"),
  banditBonus: real(0.5, "β, the weight of the bandit's bonus", 0),
  banditEpsilon: fraction(0.1, "Chance that the bandit picks λ at random"),
};

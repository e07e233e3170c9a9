// The methods of the four offline papers, by their names in figures and tables.
export const BC = "BC";
export const TD3_BC = "TD3+BC";
export const IQL = "IQL";
export const DIFFUSION_QL = "Diffusion-QL";
export const SFBC = "SfBC";
export const DAC = "DAC";
export const BDPO = "BDPO";
export const TDP = "TDP";
export const FBRAC = "FBRAC";
export const TFP = "TFP";
export const GAUSSIAN_ACTOR = "BDPO (Gaussian actor)";
export const DETERMINISTIC_ACTOR = "BDPO (deterministic actor)";

export const METHOD_IDS = {
  [BC]: "bc",
  [TD3_BC]: "td3-bc",
  [IQL]: "iql",
  [DIFFUSION_QL]: "diffusion-ql",
  [SFBC]: "sfbc",
  [DAC]: "dac",
  [BDPO]: "bdpo",
  [TDP]: "tdp",
  [FBRAC]: "fbrac",
  [TFP]: "tfp",
  [GAUSSIAN_ACTOR]: "bdpo-simple",
  [DETERMINISTIC_ACTOR]: "bdpo-simple",
} as const;

export type MethodLabel = keyof typeof METHOD_IDS;

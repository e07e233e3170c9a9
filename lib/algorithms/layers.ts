// The networks that papers on OGBench share (Park et al., 2025).
import { glorotUniform, type Initialiser } from "../nn/initialisers";
import type { MlpOptions } from "../nn/mlp";
import { choice, flag, positive, type ValuesOf, widths } from "./settings";

export const LAYER_SETTINGS = {
  hidden: widths([512, 512, 512, 512], "Hidden layers of each network"),
  activation: choice(["gelu", "relu", "silu", "mish"], "gelu", "Of the hidden layers"),
  layerNorm: flag(true, "LayerNorm after each activation, except in actors"),
  learningRate: positive(3e-4, "Adam's rate"),
};
export type LayerSettings = ValuesOf<typeof LAYER_SETTINGS>;

export type Layers = Pick<MlpOptions, "hidden" | "activation" | "layerNorm" | "initialiser">;

export function layersOf({ hidden, activation, layerNorm }: LayerSettings): Layers {
  return { hidden, activation, layerNorm, initialiser: glorotUniform };
}

/** A tenth of Glorot's spread, so that an actor starts near 0. */
const smallOutput: Initialiser = (fanIn, fanOut) => {
  const { weight, bias } = glorotUniform(fanIn, fanOut);
  return { weight: (random) => 0.1 * weight(random), bias };
};

export function actorLayersOf(settings: LayerSettings): Layers & Pick<MlpOptions, "outputInitialiser"> {
  return { ...layersOf(settings), layerNorm: false, outputInitialiser: smallOutput };
}

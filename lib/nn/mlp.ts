import * as tf from "@tensorflow/tfjs";
import { type ActivationName, ACTIVATIONS, normalise } from "./activations";
import { fanInUniform, type Initialiser } from "./initialisers";
import { type Block, network, type Network } from "./network";

export interface MlpOptions {
  readonly inputs: number;
  readonly hidden: readonly number[];
  /** The width of a last, linear layer. Without it the network ends with its last hidden layer. */
  readonly outputs?: number;
  /** Default `relu`. */
  readonly activation?: ActivationName;
  /** LayerNorm after each activation, or `"before"` it. */
  readonly layerNorm?: boolean | "before";
  /** Makes this many independent networks that run as one batched product. */
  readonly ensemble?: number;
  /** Default `fanInUniform`. */
  readonly initialiser?: Initialiser;
  readonly outputInitialiser?: Initialiser;
}

/** [B, inputs] → [B, outputs]. An ensemble of E maps [B, inputs] or [E, B, inputs] to [E, B, outputs]. */
export function mlp(options: MlpOptions): Network {
  const { inputs, hidden, outputs, ensemble, layerNorm = false, initialiser = fanInUniform } = options;
  const activate = ACTIVATIONS[options.activation ?? "relu"];
  const widths = [inputs, ...hidden, ...(outputs === undefined ? [] : [outputs])];

  const blocks = widths.slice(1).flatMap((width, layer): Block[] => {
    const isHidden = layer < hidden.length;
    const { weight, bias } = (isHidden ? initialiser : (options.outputInitialiser ?? initialiser))(
      widths[layer],
      width,
    );
    const matrix = ensemble === undefined ? [widths[layer], width] : [ensemble, widths[layer], width];
    const row = ensemble === undefined ? [width] : [ensemble, 1, width];
    const affine = [
      { shape: matrix, draw: weight },
      { shape: row, draw: bias },
    ];
    return isHidden && layerNorm ? [...affine, { shape: row, draw: () => 1 }, { shape: row, draw: () => 0 }] : affine;
  });

  return network(blocks, (tensors, input: tf.Tensor) => {
    if (input.shape[input.rank - 1] !== inputs) {
      throw new Error(`This network takes ${inputs} inputs, but got shape [${input.shape.join(", ")}].`);
    }
    let position = 0;
    const next = (): tf.Tensor => tensors[position++];
    const linear = (x: tf.Tensor): tf.Tensor => tf.add(tf.matMul(x, next()), next());
    const norm = (x: tf.Tensor): tf.Tensor => (layerNorm ? tf.add(tf.mul(normalise(x), next()), next()) : x);
    const features = hidden.reduce(
      (x) => (layerNorm === "before" ? activate(norm(linear(x))) : norm(activate(linear(x)))),
      input,
    );
    return outputs === undefined ? features : linear(features);
  });
}

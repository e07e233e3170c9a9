// Networks whose conditions set the scale and shift of each LayerNorm (Perez et al., 2018).
import * as tf from "@tensorflow/tfjs";
import { type ActivationName, ACTIVATIONS, normalise } from "./activations";
import { type Conditioned, linearLayer } from "./dense-unet";
import { mlp } from "./mlp";
import { compose, type Network } from "./network";
import { sideBySide } from "./time-features";

export interface FilmOptions {
  readonly inputs: number;
  readonly outputs: number;
  /** The blocks' widths; for `unet`, those of the way down. */
  readonly hidden: readonly number[];
  readonly activation: ActivationName;
  /** `unet` comes back up, and shows each block there its twin on the way down. `residual` adds each block to its input. */
  readonly wiring: "unet" | "residual";
  /** Each condition has an MLP of its own. */
  readonly conditions: readonly { readonly size: number; readonly hidden: readonly number[] }[];
  /** How their results are joined. To be added they must be equally wide. */
  readonly mixing: "concatenate" | "add";
}

/** Each condition has one row for all, or one for each row of x. */
export interface UnderConditions {
  readonly x: tf.Tensor;
  readonly conditions: readonly tf.Tensor[];
}

function filmBlock(
  inputs: number,
  width: number,
  conditionSize: number,
  activation: ActivationName,
): Network<Conditioned> {
  const parts = { linear: linearLayer(inputs, width), film: linearLayer(conditionSize, 2 * width) };
  return compose(parts, ({ linear, film }, { x, condition }: Conditioned) => {
    const [scale, shift] = tf.split(film(condition), 2, 1);
    return ACTIVATIONS[activation](tf.add(tf.mul(normalise(linear(x)), tf.add(scale, 1)), shift));
  });
}

const byIndex = <T>(items: readonly T[]): Record<number, T> => ({ ...items });

export function filmNetwork(options: FilmOptions): Network<UnderConditions> {
  const { inputs, outputs, hidden, activation, wiring, conditions, mixing } = options;
  const encoded = conditions.map(({ size, hidden: widths }) => widths.at(-1) ?? size);
  const conditionSize = mixing === "add" ? encoded[0] : encoded.reduce((total, width) => total + width);
  const encoders = byIndex(
    conditions.map(({ size, hidden: widths }) => mlp({ inputs: size, hidden: widths, activation })),
  );
  const encoder = compose(encoders, (parts, given: readonly tf.Tensor[]) => {
    const results = given.map((condition, index) => parts[index](condition));
    return mixing === "add" ? results.reduce((total, result) => tf.add(total, result)) : sideBySide(results);
  });

  const widths = wiring === "unet" ? [...hidden, ...hidden.slice(0, -1).reverse()] : hidden;
  const twinOf = (block: number): number | undefined => (block < hidden.length ? undefined : widths.length - 1 - block);
  const blocks = widths.map((width, block) => {
    const below = (widths[block - 1] ?? inputs) + (twinOf(block) === undefined ? 0 : width);
    return filmBlock(below, width, conditionSize, activation);
  });
  const body = compose(byIndex(blocks), (parts, { x, condition }: Conditioned) => {
    const results: tf.Tensor[] = [];
    widths.forEach((width, block) => {
      const [below, twin] = [results[block - 1] ?? x, twinOf(block)];
      const result = parts[block]({ x: twin === undefined ? below : tf.concat([below, results[twin]], 1), condition });
      results.push(wiring === "residual" && widths[block - 1] === width ? tf.add(below, result) : result);
    });
    return results.at(-1) ?? x;
  });
  return compose(
    { encoder, body, output: linearLayer(widths.at(-1) ?? inputs, outputs) },
    (parts, input: UnderConditions) =>
      parts.output(parts.body({ x: input.x, condition: parts.encoder(input.conditions) })),
  );
}

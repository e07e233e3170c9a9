import * as tf from "@tensorflow/tfjs";
import { InputError } from "../support/errors";
import type { Shape } from "../tensor/ndarray";
import { fanInUniform } from "./initialisers";
import { type Block, network, type Network } from "./network";

export interface ConvLayer {
  readonly channels: number;
  readonly kernel: number;
  readonly stride: number;
}

/** The torso of DQN (Mnih et al., 2015), which turns 84 × 84 frames into 3,136 features. */
export const NATURE_DQN_LAYERS: readonly ConvLayer[] = [
  { channels: 32, kernel: 8, stride: 4 },
  { channels: 64, kernel: 4, stride: 2 },
  { channels: 64, kernel: 3, stride: 1 },
];

/** Unpadded convolutions with ReLU: [B, height, width, channels] → [B, features]. */
export function convnet(image: Shape, layers: readonly ConvLayer[]): Network & { readonly features: number } {
  let [height, width, depth] = image;
  const blocks = layers.flatMap(({ channels, kernel, stride }): Block[] => {
    if (Math.min(height, width) < kernel) {
      throw new InputError(`Images of shape [${image.join(", ")}] are too small for this convolutional network.`);
    }
    const { weight, bias } = fanInUniform(kernel * kernel * depth, channels);
    const filter = { shape: [kernel, kernel, depth, channels], draw: weight };
    [height, width] = [height, width].map((length) => Math.floor((length - kernel) / stride) + 1);
    depth = channels;
    return [filter, { shape: [channels], draw: bias }];
  });
  const features = height * width * depth;

  const convolutions = network(blocks, (tensors, images: tf.Tensor) => {
    const maps = layers.reduce((x, { stride }, layer) => {
      const filtered = tf.conv2d(x as tf.Tensor4D, tensors[2 * layer] as tf.Tensor4D, stride, "valid");
      return tf.relu(tf.add(filtered, tensors[2 * layer + 1]));
    }, images);
    return tf.reshape(maps, [-1, features]);
  });
  return { ...convolutions, features };
}

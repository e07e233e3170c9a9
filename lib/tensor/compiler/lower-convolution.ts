// TensorFlow.js holds images as [batch, height, width, channel] and filters as [height, width, in, out];
// ONNX wants [batch, channel, height, width] and [out, in, height, width].
import * as tf from "@tensorflow/tfjs";
import type { Shape } from "../ndarray";
import { node, type Node } from "./graph";
import { slice, transpose } from "./layout";
import { pad } from "./lower-layout";
import type { Lowerings } from "./lowering";

type Four = [number, number, number, number];
type Geometry = tf.backend_util.Conv2DInfo;
type Options = Omit<tf.Conv2DAttrs, "dilations"> & Partial<Pick<tf.Conv2DAttrs, "dilations">>;

function geometryOf(image: Shape, filter: Shape, options: Options): Geometry {
  if (options.dataFormat === "NCHW") throw new Error('jit compiles tf.conv2d only with the data format "NHWC".');
  const { strides, dilations = 1, pad: padding, dimRoundingMode } = options;
  return tf.backend_util.computeConv2DInfo(image as Four, filter as Four, strides, dilations, padding, dimRoundingMode);
}

/** Rows and columns that the filter reads, padding included. */
function reach(g: Geometry): [number, number] {
  return [
    (g.outHeight - 1) * g.strideHeight + g.effectiveFilterHeight,
    (g.outWidth - 1) * g.strideWidth + g.effectiveFilterWidth,
  ];
}

/** Puts `top` and `left` zeros before an image (or cuts them off, if negative), then pads or cuts it to `size`. */
function window(image: Node, top: number, left: number, size: readonly [number, number]): Node {
  return [top, left].reduce((framed, offset, index) => {
    const axis = index + 1;
    const paddings = framed.shape.map((length, other): [number, number] =>
      other === axis ? [Math.max(0, offset), Math.max(0, size[index] - offset - length)] : [0, 0],
    );
    return slice(pad(framed, paddings, 0), axis, Math.max(0, -offset), size[index]);
  }, image);
}

const channelsFirst = (image: Node): Node => transpose(image, [0, 3, 1, 2]);
const channelsLast = (image: Node): Node => transpose(image, [0, 2, 3, 1]);
const outputsFirst = (filter: Node): Node => transpose(filter, [3, 2, 0, 1]);

export const CONVOLUTIONS: Lowerings = {
  Conv2D: ({ x, filter }, options: Options) => {
    const g = geometryOf(x.shape, filter.shape, options);
    const operands = [channelsFirst(window(x, g.padInfo.top, g.padInfo.left, reach(g))), outputsFirst(filter)];
    const attributes = { strides: [g.strideHeight, g.strideWidth], dilations: [g.dilationHeight, g.dilationWidth] };
    const shape = [g.batchSize, g.outChannels, g.outHeight, g.outWidth];
    return channelsLast(node("Conv", operands, shape, "float32", attributes));
  },

  Conv2DBackpropInput: ({ dy, filter }, options: Options & { inputShape: Shape }) => {
    const g = geometryOf(options.inputShape, filter.shape, options);
    const shape = [g.batchSize, g.inChannels, ...reach(g)];
    const attributes = { strides: [g.strideHeight, g.strideWidth] };
    const spread = node("ConvTranspose", [channelsFirst(dy), outputsFirst(filter)], shape, "float32", attributes);
    return window(channelsLast(spread), -g.padInfo.top, -g.padInfo.left, [g.inHeight, g.inWidth]);
  },

  // The same convolution with batch and channel exchanged: the output's gradient is the filter, dilated by the stride.
  Conv2DBackpropFilter: ({ x, dy }, options: Options & { filterShape: Shape }) => {
    const g = geometryOf(x.shape, options.filterShape, options);
    const operands = [window(x, g.padInfo.top, g.padInfo.left, reach(g)), dy].map((y) => transpose(y, [3, 0, 1, 2]));
    const shape = [g.inChannels, g.outChannels, g.filterHeight, g.filterWidth];
    const gradient = node("Conv", operands, shape, "float32", { dilations: [g.strideHeight, g.strideWidth] });
    return transpose(gradient, [2, 3, 0, 1]);
  },
};

import * as tf from "@tensorflow/tfjs";
import { type Shape, sizeOf } from "../ndarray";
import { add, cast, elementwise, multiply } from "./arithmetic";
import { constant, type DType, integers, node, type Node } from "./graph";
import { concat, expand, fill, reshape, slice, transpose, withAxis } from "./layout";
import type { Lowerings } from "./lowering";
import { matMul, withoutAxes } from "./products";

export function axesOf(x: Node, axis: number | number[] | undefined): number[] {
  return tf.util.parseAxisParam(axis as number | number[], [...x.shape]);
}

function insertAxis(x: Node, position: number): Node {
  const axis = position < 0 ? position + x.shape.length + 1 : position;
  return reshape(x, [...x.shape.slice(0, axis), 1, ...x.shape.slice(axis)]);
}

function range(length: number, valueAt: (index: number) => number, dtype: DType): Node {
  return constant(
    Array.from({ length }, (_, index) => valueAt(index)),
    [length],
    dtype,
  );
}

function oneHot(indices: Node, depth: number, dtype: DType): Node {
  const classes = range(depth, (index) => index, "int32");
  return cast(elementwise("Equal", [insertAxis(indices, -1), classes], "bool"), dtype);
}

function join(parts: readonly Node[], axis: number): Node {
  const shapes = parts.map((part) => [...part.shape]);
  tf.backend_util.assertParamsConsistent(shapes, axis);
  return concat(parts, axis);
}

export function pad(x: Node, paddings: readonly (readonly [number, number])[], value: number): Node {
  return paddings.reduce((padded, [before, after], axis) => {
    const margin = (length: number): Node => fill(value, withAxis(padded.shape, axis, length), x.dtype);
    return concat([margin(before), padded, margin(after)], axis);
  }, x);
}

function gather(x: Node, indices: Node, axis: number): Node {
  const shape = [...x.shape.slice(0, axis), ...indices.shape, ...x.shape.slice(axis + 1)];
  return node("Gather", [x, indices], shape, x.dtype, { axis });
}

/** Each row of the batch gathers with its own indices. */
function gatherByRow(x: Node, indices: Node, axis: number): Node {
  const batch = x.shape.slice(0, axis);
  const rest = x.shape.slice(axis + 1);
  const picks = indices.shape.slice(axis);
  const shape = [sizeOf(batch), sizeOf(picks), sizeOf(rest)];
  const rows = reshape(x, [shape[0], x.shape[axis], shape[2]]);
  const spread = expand(reshape(indices, [shape[0], shape[1], 1]), shape);
  return reshape(node("GatherElements", [rows, spread], shape, x.dtype, { axis: 1 }), [...batch, ...picks, ...rest]);
}

export const LAYOUT: Lowerings = {
  Identity: ({ x }) => x,
  Fill: (_, { shape, value, dtype }: { shape: Shape; value: number; dtype?: DType }) =>
    fill(Number(value), shape, dtype ?? "float32"),
  ZerosLike: ({ x }) => fill(0, x.shape, x.dtype),
  OnesLike: ({ x }) => fill(1, x.shape, x.dtype),
  Range: (_, { start, stop, step, dtype }: tf.RangeAttrs) => {
    const stride = stop < start && step === 1 ? -1 : step;
    return range(Math.max(0, Math.ceil((stop - start) / stride)), (index) => start + index * stride, dtype);
  },
  LinSpace: (_, { start, stop, num }: tf.LinSpaceAttrs) =>
    range(num, (index) => start + ((stop - start) * index) / Math.max(1, num - 1), "float32"),

  Reshape: ({ x }, { shape }: tf.ReshapeAttrs) => reshape(x, tf.util.inferFromImplicitShape(shape, sizeOf(x.shape))),
  ExpandDims: ({ input }, { dim }: tf.ExpandDimsAttrs) => insertAxis(input, dim),
  Transpose: ({ x }, { perm }: tf.TransposeAttrs) => transpose(x, perm),
  Reverse: ({ x }, { dims }: tf.ReverseAttrs) =>
    axesOf(x, dims).reduce((reversed, axis) => {
      const backwards = range(x.shape[axis], (index) => x.shape[axis] - 1 - index, "int32");
      return gather(reversed, backwards, axis);
    }, x),
  Tile: ({ x }, { reps }: tf.TileAttrs) => {
    const shape = x.shape.map((length, axis) => length * reps[axis]);
    const broadcasts = x.shape.every((length, axis) => length === 1 || reps[axis] === 1);
    return broadcasts ? expand(x, shape) : node("Tile", [x, integers(reps)], shape);
  },
  PadV2: ({ x }, { paddings, constantValue }: tf.PadV2Attrs) => pad(x, paddings, constantValue),

  Concat: (parts, { axis }: tf.ConcatAttrs) => join(Object.values(parts), axesOf(parts[0], axis)[0]),
  Pack: (parts, { axis }: tf.PackAttrs) => {
    const widened = Object.values(parts).map((part) => insertAxis(part, axis));
    return join(widened, axesOf(widened[0], axis)[0]);
  },
  Slice: ({ x }, { begin, size }: tf.SliceAttrs) => {
    const [starts, lengths] = tf.slice_util.parseSliceParams(x as unknown as tf.TensorInfo, begin, size);
    tf.slice_util.assertParamsValid(x as unknown as tf.TensorInfo, starts, lengths);
    return starts.reduce((part, start, axis) => slice(part, axis, start, lengths[axis]), x);
  },
  SplitV: ({ x }, attributes: tf.SplitVAttrs) => {
    const [axis] = axesOf(x, attributes.axis);
    const lengths = tf.backend_util.prepareSplitSize(x as unknown as tf.TensorInfo, attributes.numOrSizeSplits, axis);
    let end = 0;
    return lengths.map((length) => slice(x, axis, (end += length) - length, length));
  },
  Unpack: ({ value }, attributes: tf.UnpackAttrs) => {
    const [axis] = axesOf(value, attributes.axis);
    const shape = withoutAxes(value.shape, [axis]);
    return Array.from({ length: value.shape[axis] }, (_, index) => reshape(slice(value, axis, index, 1), shape));
  },

  OneHot: ({ indices }, { depth, onValue, offValue, dtype }: tf.OneHotAttrs) =>
    add(multiply(oneHot(indices, depth, dtype as DType), onValue - offValue), offValue),
  GatherV2: ({ x, indices }, attributes: tf.GatherV2Attrs) => {
    const [axis] = axesOf(x, attributes.axis);
    if (!attributes.batchDims) return gather(x, indices, axis);
    if (attributes.batchDims === axis) return gatherByRow(x, indices, axis);
    throw new Error("jit compiles tf.gather only where batchDims is 0 or equals the axis. Transpose the axis first.");
  },
  UnsortedSegmentSum: ({ x, segmentIds }, { numSegments }: tf.UnsortedSegmentSumAttrs) => {
    const rest = x.shape.slice(segmentIds.shape.length);
    const count = sizeOf(segmentIds.shape);
    const membership = oneHot(reshape(segmentIds, [count]), numSegments, "float32");
    const sums = matMul(membership, reshape(cast(x, "float32"), [count, sizeOf(rest)]), true, false);
    return cast(reshape(sums, [numSegments, ...rest]), x.dtype);
  },
};

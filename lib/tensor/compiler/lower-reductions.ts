import type * as tf from "@tensorflow/tfjs";
import { sizeOf } from "../ndarray";
import { cast, divide } from "./arithmetic";
import { integers, node, type Node, scalar } from "./graph";
import { reshape, withAxis } from "./layout";
import { axesOf } from "./lower-layout";
import type { Lowering, Lowerings } from "./lowering";
import { matMul, reduce, sum, withoutAxes } from "./products";

function reduction(build: (x: Node, axes: readonly number[]) => Node): Lowering<tf.SumAttrs> {
  return ({ x }, { axis, keepDims }) => {
    const axes = axesOf(x, axis);
    const reduced = build(x, axes);
    const keptShape = x.shape.map((length, index) => (axes.includes(index) ? 1 : length));
    return keepDims ? reshape(reduced, keptShape) : reduced;
  };
}

function extremum(op: string): Lowering<tf.SumAttrs> {
  return reduction((x, axes) => cast(reduce(op, cast(x, x.dtype === "bool" ? "int32" : x.dtype), axes), x.dtype));
}

function positionOf(op: string): Lowering<tf.ArgMaxAttrs> {
  return ({ x }, attributes) => {
    const [axis] = axesOf(x, attributes.axis);
    const comparable = x.dtype === "bool" ? cast(x, "int32") : x;
    return cast(node(op, [comparable], withoutAxes(x.shape, [axis]), "int64", { axis, keepdims: 0 }), "int32");
  };
}

export const REDUCTIONS: Lowerings = {
  BatchMatMul: ({ a, b }, { transposeA, transposeB }: tf.BatchMatMulAttrs) =>
    cast(matMul(cast(a, "float32"), cast(b, "float32"), transposeA, transposeB), a.dtype),
  Sum: reduction(sum),
  Mean: reduction((x, axes) => {
    const values = cast(x, "float32");
    const isTrailing = axes.every((axis) => axis >= x.shape.length - axes.length);
    if (isTrailing) return reduce("ReduceMean", values, axes);
    return divide(sum(values, axes), sizeOf(axes.map((axis) => x.shape[axis])));
  }),
  Max: (inputs, { reductionIndices, keepDims }: tf.MaxAttrs) =>
    extremum("ReduceMax")(inputs, { axis: reductionIndices, keepDims }),
  Min: extremum("ReduceMin"),
  Any: extremum("ReduceMax"),
  All: extremum("ReduceMin"),
  ArgMax: positionOf("ArgMax"),
  ArgMin: positionOf("ArgMin"),
  Softmax: ({ logits }, { dim }: tf.SoftmaxAttrs) => node("Softmax", [logits], logits.shape, "float32", { axis: dim }),
  Cumsum: ({ x }, { axis, exclusive, reverse }: tf.CumsumAttrs) => {
    const terms = x.dtype === "bool" ? cast(x, "int32") : x;
    const attributes = { exclusive: Number(exclusive), reverse: Number(reverse) };
    return node("CumSum", [terms, scalar(axesOf(x, axis)[0], "int32")], x.shape, terms.dtype, attributes);
  },
  TopK: ({ x }, { k }: tf.TopKAttrs) => {
    const shape = withAxis(x.shape, x.shape.length - 1, k);
    const both = node("TopK", [x, integers([k])], shape);
    const indices = node("Pick", [both], shape, "int64", { index: 1 });
    return [both, cast(indices, "int32")];
  },
};

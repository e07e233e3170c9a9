// Element-wise operations. Automatic differentiation leaves many products with one, sums with zero and
// broadcast constants; these builders drop them, by rules that do not change how a result is rounded.
import * as tf from "@tensorflow/tfjs";
import { sameShape, type Shape } from "../ndarray";
import { type Attributes, type DType, node, type Node, scalar, scalarValue } from "./graph";
import { expand, reshape } from "./layout";

/** The smallest value that broadcasts to `x`. */
function unbroadcast(x: Node): Node {
  const inner = x.op === "Expand" ? x.inputs[0] : x;
  const value = scalarValue(inner);
  if (value !== undefined) return scalar(value, inner.dtype);
  if (inner.op !== "Reshape") return inner;
  const source = inner.inputs[0];
  const added = inner.shape.length - source.shape.length;
  const onlyAddsAxes = added > 0 && sameShape(inner.shape.slice(added), source.shape);
  return onlyAddsAxes || sameShape(source.shape, [1]) ? source : inner;
}

function broadcastShape(operands: readonly Node[]): Shape {
  return operands.reduce<number[]>((shape, x) => tf.backend_util.assertAndGetBroadcastShape(shape, [...x.shape]), []);
}

/** Computes on the operands as they were before broadcasting, and broadcasts the result. */
function beforeBroadcast(operands: readonly Node[], build: (...small: Node[]) => Node): Node {
  return expand(build(...operands.map(unbroadcast)), broadcastShape(operands));
}

export function elementwise(op: string, operands: readonly Node[], dtype?: DType, attributes?: Attributes): Node {
  return beforeBroadcast(operands, (...small) => node(op, small, broadcastShape(small), dtype, attributes));
}

export function unary(op: string, x: Node, attributes?: Attributes): Node {
  if (x.op === "Reshape") return reshape(unary(op, x.inputs[0], attributes), x.shape);
  return elementwise(op, [x], x.dtype, attributes);
}

export function cast(x: Node, dtype: DType): Node {
  if (x.dtype === dtype) return x;
  if (x.op === "Reshape") return reshape(cast(x.inputs[0], dtype), x.shape);
  if (x.op === "Cast" && x.inputs[0].dtype === "bool") return cast(x.inputs[0], dtype);
  const value = scalarValue(unbroadcast(x));
  if (value === undefined) return elementwise("Cast", [x], dtype);
  const converted = dtype === "bool" ? Number(value !== 0) : dtype === "float32" ? value : Math.trunc(value);
  return expand(scalar(converted, dtype), x.shape);
}

type Operand = Node | number;
/** Gets the operands and, where they are constants, their values. */
type Simplify = (a: Node, b: Node, aValue?: number, bValue?: number) => Node | undefined;

function arithmetic(op: string, fold: (a: number, b: number) => number, simplify: Simplify) {
  const commutes = op === "Add" || op === "Mul";
  return (left: Operand, right: Operand): Node => {
    const dtype = typeof left !== "number" ? left.dtype : typeof right !== "number" ? right.dtype : "float32";
    const operands = [left, right].map((x) => (typeof x === "number" ? scalar(x, dtype) : x));
    return beforeBroadcast(operands, (first, second) => {
      // One order for both spellings lets them share a node, and puts a constant second.
      const swaps =
        commutes && scalarValue(second) === undefined && (scalarValue(first) !== undefined || first.id > second.id);
      const [a, b] = swaps ? [second, first] : [first, second];
      const [aValue, bValue] = [scalarValue(a), scalarValue(b)];
      if (aValue !== undefined && bValue !== undefined) return scalar(fold(aValue, bValue), dtype);
      return simplify(a, b, aValue, bValue) ?? node(op, [a, b], broadcastShape([a, b]));
    });
  };
}

/** c, where `x` is some value times a constant c. */
function factorOf(x: Node): number | undefined {
  return x.op === "Mul" ? scalarValue(x.inputs[1]) : undefined;
}

function isPowerOfTwo(value: number): boolean {
  return Number.isInteger(Math.log2(Math.abs(value)));
}

type Binary = (a: Operand, b: Operand) => Node;

export const add: Binary = arithmetic(
  "Add",
  (a, b) => a + b,
  (a, b, _, bValue) => {
    if (bValue === 0) return a;
    if (factorOf(b) === -1) return subtract(a, b.inputs[0]);
    return factorOf(a) === -1 ? subtract(b, a.inputs[0]) : undefined;
  },
);

export const subtract: Binary = arithmetic(
  "Sub",
  (a, b) => a - b,
  (a, b, _, bValue) => (bValue === 0 ? a : factorOf(b) === -1 ? add(a, b.inputs[0]) : undefined),
);

export const multiply: Binary = arithmetic(
  "Mul",
  (a, b) => a * b,
  (a, _b, _aValue, bValue) => {
    if (bValue === 1) return a;
    const factor = factorOf(a);
    if (factor === undefined || bValue === undefined) return undefined;
    return isPowerOfTwo(factor) || isPowerOfTwo(bValue) ? multiply(a.inputs[0], factor * bValue) : undefined;
  },
);

export const divide: Binary = arithmetic(
  "Div",
  (a, b) => a / b,
  (a, _b, _aValue, bValue) => (bValue !== undefined && isPowerOfTwo(bValue) ? multiply(a, 1 / bValue) : undefined),
);

/** clip(slope · x + offset, 0, 1) in one pass. */
export function unitRamp(x: Node, slope: number, offset: number): Node {
  return unary("HardSigmoid", x, { alpha: slope, beta: offset });
}

/** A slope that takes the least normal float32 past 1. */
export const STEP_SLOPE = 3e38;

/** 1 where x > 0, else 0. A steep ramp is six times as fast as ONNX Runtime's `Sign`. */
export function step(x: Node): Node {
  return unitRamp(x, STEP_SLOPE, 0);
}

export function select(condition: Node, whenTrue: Node, whenFalse: Node): Node {
  if (whenTrue.dtype === "bool")
    return cast(select(condition, cast(whenTrue, "int32"), cast(whenFalse, "int32")), "bool");
  return elementwise("Where", [condition, whenTrue, whenFalse], whenTrue.dtype);
}

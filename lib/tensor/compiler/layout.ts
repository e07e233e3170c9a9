// Operations that only move values. Each builder cancels what it can against the node that it is given.
import { sameShape, type Shape, sizeOf } from "../ndarray";
import { constant, type DType, node, type Node, scalar } from "./graph";

export function withAxis(shape: Shape, axis: number, length: number): Shape {
  return shape.map((own, index) => (index === axis ? length : own));
}

function withoutOnes(shape: Shape): Shape {
  return shape.filter((length) => length !== 1);
}

export function reshape(x: Node, shape: Shape): Node {
  if (sameShape(x.shape, shape)) return x;
  if (x.values !== undefined) return constant(x.values, shape, x.dtype);
  if (x.op === "Reshape") return reshape(x.inputs[0], shape);
  if (x.op === "Expand") {
    const source = x.inputs[0];
    if (sizeOf(source.shape) === 1) return expand(reshape(source, []), shape);
    if (sameShape(withoutOnes(x.shape), withoutOnes(shape))) {
      const padded = [...Array<number>(x.shape.length - source.shape.length).fill(1), ...source.shape];
      const lengths = padded.filter((_, axis) => x.shape[axis] !== 1).values();
      const sourceShape = shape.map((length) => (length === 1 ? 1 : (lengths.next().value as number)));
      return expand(reshape(source, sourceShape), shape);
    }
  }
  return node("Reshape", [x], shape);
}

/** Broadcasts. Element-wise operations look through the result, so most are never carried out. */
export function expand(x: Node, shape: Shape): Node {
  if (sizeOf(x.shape) === sizeOf(shape)) return reshape(x, shape);
  return node("Expand", [x.op === "Expand" ? x.inputs[0] : x], shape);
}

export function fill(value: number, shape: Shape, dtype: DType): Node {
  return expand(scalar(value, dtype), shape);
}

export function transpose(x: Node, perm: readonly number[]): Node {
  const shape = perm.map((axis) => x.shape[axis]);
  const moved = perm.filter((axis) => x.shape[axis] !== 1);
  if (moved.every((axis, index) => index === 0 || axis > moved[index - 1])) return reshape(x, shape);
  if (x.op !== "Transpose") return node("Transpose", [x], shape, x.dtype, { perm });
  const inner = x.attributes.perm as readonly number[];
  const composed = perm.map((axis) => inner[axis]);
  return transpose(x.inputs[0], composed);
}

export function slice(x: Node, axis: number, start: number, length: number): Node {
  if (length === x.shape[axis]) return x;
  if (x.op === "Slice" && x.attributes.axis === axis) {
    return slice(x.inputs[0], axis, (x.attributes.start as number) + start, length);
  }
  if (x.op === "Concat" && x.attributes.axis === axis) {
    let offset = 0;
    for (const part of x.inputs) {
      const fits = start >= offset && start + length <= offset + part.shape[axis];
      if (fits) return slice(part, axis, start - offset, length);
      offset += part.shape[axis];
    }
  }
  return node("Slice", [x], withAxis(x.shape, axis, length), x.dtype, { axis, start });
}

export function concat(parts: readonly Node[], axis: number): Node {
  const filled = parts.filter((part) => part.shape[axis] > 0);
  if (filled.length <= 1) return filled[0] ?? parts[0];
  const length = filled.reduce((total, part) => total + part.shape[axis], 0);
  return node("Concat", filled, withAxis(filled[0].shape, axis, length), filled[0].dtype, { axis });
}

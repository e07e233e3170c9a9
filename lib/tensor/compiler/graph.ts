import { createHash } from "node:crypto";
import { type Shape, sizeOf } from "../ndarray";

export type DType = "float32" | "int32" | "bool" | "uint8" | "int64";
export type Attributes = Readonly<Record<string, number | string | readonly number[]>>;

/**
 * One value of a traced computation. `op` is an ONNX operator or one of four of our own:
 * `Input`, `Constant`, `Slice` along one axis, and `Pick`, one output of an operator that has several.
 */
export interface Node {
  /** Larger than the id of every input, so that sorting by id gives an order of execution. */
  readonly id: number;
  readonly op: string;
  readonly inputs: readonly Node[];
  readonly attributes: Attributes;
  readonly shape: Shape;
  readonly dtype: DType;
  readonly values?: ArrayLike<number>;
}

let nextId = 0;
let known = new Map<string, Node>();

/** Builds a graph in which asking twice for the same operation on the same inputs gives one node. */
export function withNewGraph<T>(build: () => T): T {
  const outer = known;
  known = new Map();
  try {
    return build();
  } finally {
    known = outer;
  }
}

function shared(key: string, description: Omit<Node, "id">): Node {
  const fullKey = `${key}|${description.dtype}|${description.shape.join()}`;
  let found = known.get(fullKey);
  if (found === undefined) known.set(fullKey, (found = { id: nextId++, ...description }));
  return found;
}

export function node(
  op: string,
  inputs: readonly Node[],
  shape: Shape,
  dtype: DType = inputs[0].dtype,
  attributes: Attributes = {},
): Node {
  const key = `${op}|${inputs.map((source) => source.id).join()}|${Object.entries(attributes).join(";")}`;
  return shared(key, { op, inputs, attributes, shape, dtype });
}

export function input(name: string, shape: Shape, dtype: DType): Node {
  return node("Input", [], shape, dtype, { name });
}

export function constant(source: ArrayLike<number>, shape: Shape, dtype: DType): Node {
  const values = dtype === "float32" ? Float32Array.from(source) : Float64Array.from(source);
  const key = values.length === 1 ? `=${values[0]}` : createHash("sha1").update(values).digest("base64");
  return shared(key, { op: "Constant", inputs: [], attributes: {}, shape, dtype, values });
}

export function scalar(value: number, dtype: DType = "float32"): Node {
  return constant([value], [], dtype);
}

/** A list of sizes or axes, which ONNX takes as an input. */
export function integers(values: readonly number[]): Node {
  return constant(values, [values.length], "int64");
}

/** The value of a node that is known while tracing to be one number. */
export function scalarValue(x: Node): number | undefined {
  return x.values !== undefined && sizeOf(x.shape) === 1 ? x.values[0] : undefined;
}

/** The nodes that `outputs` need, in order of execution. */
export function liveNodes(outputs: readonly Node[]): Node[] {
  const live = new Set(outputs);
  // A set visits what is added to it while it is iterated, so long chains need no recursion.
  for (const current of live) for (const source of current.inputs) live.add(source);
  return [...live].sort((a, b) => a.id - b.id);
}

export function consumersOf(nodes: readonly Node[]): Map<Node, Node[]> {
  const consumers = new Map<Node, Node[]>(nodes.map((current) => [current, []]));
  for (const current of nodes) for (const source of current.inputs) consumers.get(source)?.push(current);
  return consumers;
}

// Writes the few messages of ONNX's protocol-buffer format that a model needs. Field numbers are from onnx.proto.
import { Writer } from "protobufjs/minimal";
import type { Shape } from "../ndarray";
import type { Attributes, DType } from "./graph";

export interface Operator {
  readonly op: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly attributes: Attributes;
  /** What its kernel computes with: the type of its data, or for a cast that of its source. */
  readonly dtype?: DType;
}

export interface Value {
  readonly name: string;
  readonly shape: Shape;
  readonly dtype: DType;
  readonly values?: ArrayLike<number>;
}

export interface Model {
  readonly operators: readonly Operator[];
  readonly constants: readonly Value[];
  readonly inputs: readonly Value[];
  readonly outputs: readonly Value[];
}

export const ELEMENT_TYPES: Readonly<Record<DType, number>> = { float32: 1, uint8: 2, int32: 6, int64: 7, bool: 9 };

const IR_VERSION = 9;
const OPSETS: readonly (readonly [string, number])[] = [
  ["", 19],
  ["com.microsoft", 1],
];
const RUNTIME_OWN_OPERATORS = new Set(["FusedGemm", "FusedMatMul"]);
const FLOAT_ATTRIBUTES = new Set(["alpha", "beta", "epsilon"]);
const ATTRIBUTE_TYPES = { float: 1, integer: 2, text: 3, integers: 7 } as const;

class Message {
  readonly writer = Writer.create();

  integer(field: number, value: number): this {
    this.writer.uint32(field << 3).int64(value);
    return this;
  }

  float(field: number, value: number): this {
    this.writer.uint32((field << 3) | 5).float(value);
    return this;
  }

  bytes(field: number, value: string | Uint8Array): this {
    this.writer.uint32((field << 3) | 2).bytes(typeof value === "string" ? Buffer.from(value) : value);
    return this;
  }

  nested(field: number, write: () => unknown): this {
    this.writer.uint32((field << 3) | 2).fork();
    write();
    this.writer.ldelim();
    return this;
  }
}

function rawData({ values = [], dtype }: Value): Uint8Array {
  if (dtype === "int64") return new Uint8Array(BigInt64Array.from(Array.from(values, BigInt)).buffer);
  if (dtype === "int32") return new Uint8Array(Int32Array.from(values).buffer);
  return dtype === "float32" ? new Uint8Array(Float32Array.from(values).buffer) : Uint8Array.from(values);
}

function writeAttribute(out: Message, name: string, value: Attributes[string]): void {
  out.bytes(1, name);
  if (typeof value === "string") out.bytes(4, value).integer(20, ATTRIBUTE_TYPES.text);
  else if (typeof value !== "number")
    value.reduce((_, item) => out.integer(8, item), out).integer(20, ATTRIBUTE_TYPES.integers);
  else if (FLOAT_ATTRIBUTES.has(name)) out.float(2, value).integer(20, ATTRIBUTE_TYPES.float);
  else out.integer(3, value).integer(20, ATTRIBUTE_TYPES.integer);
}

function writeOperator(out: Message, { op, inputs, outputs, attributes }: Operator): void {
  for (const name of inputs) out.bytes(1, name);
  for (const name of outputs) out.bytes(2, name);
  out.bytes(3, outputs[0]).bytes(4, op);
  for (const [name, value] of Object.entries(attributes)) out.nested(5, () => writeAttribute(out, name, value));
  if (RUNTIME_OWN_OPERATORS.has(op)) out.bytes(7, "com.microsoft");
}

function writeConstant(out: Message, value: Value): void {
  for (const length of value.shape) out.integer(1, length);
  out.integer(2, ELEMENT_TYPES[value.dtype]).bytes(8, value.name).bytes(9, rawData(value));
}

function writeSignature(out: Message, { name, shape, dtype }: Value): void {
  const writeShape = (): void => shape.forEach((length) => out.nested(1, () => out.integer(1, length)));
  out.bytes(1, name).nested(2, () => out.nested(1, () => out.integer(1, ELEMENT_TYPES[dtype]).nested(2, writeShape)));
}

export function encodeModel(model: Model): Uint8Array {
  const out = new Message().integer(1, IR_VERSION);
  for (const [domain, version] of OPSETS) out.nested(8, () => out.bytes(1, domain).integer(2, version));
  out.nested(7, () => {
    for (const operator of model.operators) out.nested(1, () => writeOperator(out, operator));
    out.bytes(2, "traced");
    for (const value of model.constants) out.nested(5, () => writeConstant(out, value));
    for (const value of model.inputs) out.nested(11, () => writeSignature(out, value));
    for (const value of model.outputs) out.nested(12, () => writeSignature(out, value));
  });
  return out.writer.finish();
}

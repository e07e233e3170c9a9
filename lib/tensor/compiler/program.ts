// One function compiled for one set of argument shapes.
import * as tf from "@tensorflow/tfjs";
import { sum } from "../../support/numbers";
import { isNdArray, type NdArray, type NdData, sizeOf } from "../ndarray";
import { mapLeaves } from "../tree";
import { cast } from "./arithmetic";
import { forCuda } from "./for-cuda";
import { fuse } from "./fuse";
import { input, liveNodes, type Node, withNewGraph } from "./graph";
import { concat, reshape, slice } from "./layout";
import { poolProducts } from "./pool";
import { flopsOf } from "./products";
import { schedule } from "./schedule";
import { type Feed, Session } from "./session";
import { nodeOf, tensorOf, tracing } from "./trace";

export type Leaf = NdArray<NdData> | number;

export function isLeaf(value: unknown): value is Leaf {
  return typeof value === "number" || isNdArray(value);
}

export function isTensor(value: unknown): value is tf.Tensor {
  return value instanceof tf.Tensor;
}

/** Crossing into the runtime costs microseconds an array, so arrays up to this size cross together in one. */
const PACKING_LIMIT = 8192;

/** The runtime's sums are grouped by address, so the same values must always arrive aligned alike. */
const ALIGNMENT_BYTES = 16;

const isSmall = (x: Node): boolean => sizeOf(x.shape) <= PACKING_LIMIT;

/** A scalar arrives as a vector of one, and is computed with in that form, since that is how it is packed. */
function placeholder(leaf: Leaf, index: number): Node {
  if (typeof leaf === "number") return input(`in${index}`, [1], "float32");
  const dtype = leaf.data instanceof Float32Array ? "float32" : leaf.data instanceof Int32Array ? "int32" : "uint8";
  return input(`in${index}`, leaf.shape.length === 0 ? [1] : leaf.shape, dtype);
}

function offsetsOf(parts: readonly Node[]): number[] {
  const offsets = [0];
  for (const part of parts) offsets.push(offsets[offsets.length - 1] + sizeOf(part.shape));
  return offsets;
}

/** Stands for one result in the shape of the function's return value. */
class Result {
  constructor(readonly value: Node) {}
}
const isResult = (value: unknown): value is Result => value instanceof Result;

type Outputs = Record<string, { data: Float32Array }>;
type Reader = (outputs: Outputs, leaves: readonly Leaf[]) => NdArray;
const isReader = (value: unknown): value is Reader => typeof value === "function";

export interface JitOptions {
  /** Has ONNX Runtime write each operator's time to a JSON file with this prefix, on `releaseCompiled()`. */
  readonly profile?: string;
  /** For a long chain through the same small weights: each weight's gradient becomes one product over all its uses. */
  readonly recurrent?: boolean;
}

export interface Program {
  readonly session: Session;
  /** Of its matrix products. */
  readonly flops: number;
  run(leaves: readonly Leaf[]): unknown;
}

export function compile(
  fn: (...args: never) => unknown,
  args: readonly unknown[],
  options: JitOptions = {},
  isForCuda: boolean = false,
): Program {
  return withNewGraph(() => {
    const parameters: Node[] = [];
    const results = new Set<Node>();
    const returned = tracing(() => {
      const traced = mapLeaves(args, isLeaf, (leaf) => {
        const parameter = placeholder(leaf, parameters.length);
        parameters.push(parameter);
        const shaped = reshape(parameter, typeof leaf === "number" ? [] : leaf.shape);
        return tensorOf(shaped.dtype === "uint8" ? cast(shaped, "float32") : shaped);
      });
      return mapLeaves(fn(...(traced as never)), isTensor, (tensor) => {
        const value = cast(nodeOf(tensor), "float32");
        // An argument that is returned unchanged never enters the runtime.
        if (value.op !== "Input") results.add(value);
        return new Result(value);
      });
    });

    const smallResults = [...results].filter(isSmall);
    const largeResults = [...results].filter((value) => !isSmall(value));
    const flattened = smallResults.map((value) => reshape(value, [sizeOf(value.shape)]));
    const outputs = flattened.length > 0 ? [...largeResults, concat(flattened, 0)] : largeResults;

    const live = new Set(liveNodes(outputs));
    const used = parameters.filter((parameter) => live.has(parameter));
    const packable = used.filter((x) => x.dtype === "float32" && isSmall(x));
    const packed = packable.length > 1 ? packable : [];
    const inputOffsets = offsetsOf(packed);
    const packedData = new Float32Array(inputOffsets[packed.length]);
    const packedInput = input("packed", [packedData.length], "float32");
    const unpacked = new Map(
      packed.map((x, index) => [x, reshape(slice(packedInput, 0, inputOffsets[index], sizeOf(x.shape)), x.shape)]),
    );
    const fused = fuse(options.recurrent ? poolProducts(outputs) : outputs, unpacked);
    const session = new Session(schedule(isForCuda ? forCuda(fused) : fused), options.profile);

    const resultOffsets = offsetsOf(smallResults);
    const readers = mapLeaves(returned, isResult, ({ value }): Reader => {
      const { shape } = value;
      if (!results.has(value)) {
        const position = parameters.indexOf(value);
        // The shape is the result's own: a scalar argument is returned here if it was reshaped to [1].
        return (_, leaves) => {
          const leaf = leaves[position];
          return { data: typeof leaf === "number" ? Float32Array.of(leaf) : (leaf.data as Float32Array), shape };
        };
      }
      const { name } = session.model.outputs[isSmall(value) ? largeResults.length : largeResults.indexOf(value)];
      if (!isSmall(value)) return (all) => ({ data: all[name].data, shape });
      const [start, end] = resultOffsets.slice(smallResults.indexOf(value));
      return (all) => ({ data: all[name].data.subarray(start, end), shape });
    });

    const feeds: Record<string, Feed> = {};
    for (const { name, dtype, shape } of session.model.inputs) {
      feeds[name] = { type: dtype, location: "cpu", dims: shape, data: packedData };
    }
    const packedPositions = packed.map((x) => parameters.indexOf(x));
    const direct = used
      .filter((x) => !unpacked.has(x))
      .map((x) => ({ position: parameters.indexOf(x), feed: feeds[x.attributes.name as string] }));

    function run(leaves: readonly Leaf[]): unknown {
      for (let index = 0; index < packedPositions.length; index++) {
        const leaf = leaves[packedPositions[index]];
        if (typeof leaf === "number") packedData[inputOffsets[index]] = leaf;
        else packedData.set(leaf.data, inputOffsets[index]);
      }
      for (const { position, feed } of direct) {
        const leaf = leaves[position];
        if (typeof leaf === "number") feed.data = Float32Array.of(leaf);
        else feed.data = leaf.data.byteOffset % ALIGNMENT_BYTES === 0 ? leaf.data : leaf.data.map((value) => value);
      }
      const all = outputs.length > 0 ? session.run(feeds) : {};
      return mapLeaves(readers, isReader, (read) => read(all, leaves));
    }

    return { session, flops: sum(liveNodes(fused).map(flopsOf)), run };
  });
}

// A TensorFlow.js back end that computes nothing: each kernel adds to a graph.
import * as tf from "@tensorflow/tfjs";
import { messageOf } from "../../support/errors";
import { constant, type DType, type Node } from "./graph";
import { fill } from "./layout";
import { CONVOLUTIONS } from "./lower-convolution";
import { ELEMENTWISE } from "./lower-elementwise";
import { LAYOUT } from "./lower-layout";
import { REDUCTIONS } from "./lower-reductions";
import type { Lowerings } from "./lowering";

const BACKEND = "trace";
const LOWERINGS: Lowerings = { ...ELEMENTWISE, ...LAYOUT, ...REDUCTIONS, ...CONVOLUTIONS };

/** The TensorFlow.js kernels that `jit` can compile. */
export const SUPPORTED_KERNELS: readonly string[] = Object.keys(LOWERINGS);

const nodes = new WeakMap<object, Node>();
const literals = new WeakMap<object, tf.backend_util.BackendValues>();

function literal(values: tf.backend_util.BackendValues, shape: number[], dtype: tf.DataType): Node {
  if (dtype === "string" || dtype === "complex64") throw new Error(`jit cannot compile tensors of type ${dtype}.`);
  const numbers = values as tf.TypedArray;
  const isUniform = numbers.length > 0 && numbers.every((value: number) => value === numbers[0]);
  return isUniform ? fill(numbers[0], shape, dtype) : constant(numbers, shape, dtype);
}

class TraceBackend extends tf.KernelBackend {
  override write(values: tf.backend_util.BackendValues): object {
    const dataId = {};
    literals.set(dataId, values);
    return dataId;
  }

  override readSync(dataId: object): tf.backend_util.BackendValues {
    const values = literals.get(dataId);
    if (values !== undefined) return values;
    throw new Error(
      "A tensor's value was read inside jit, where it has none yet. Return the tensor and read it outside, " +
        'use tf.where in place of an if, or call setDevice("eager") to debug.',
    );
  }

  override read(dataId: object): Promise<tf.backend_util.BackendValues> {
    return Promise.resolve(this.readSync(dataId));
  }

  // The garbage collector owns everything here, so there is nothing to count or free.
  override disposeData = (): boolean => true;
  override incRef = (): void => undefined;
  override refCount = (): number => 1;
  override numDataIds = (): number => 0;
  override dispose = (): void => undefined;
  override floatPrecision = (): 32 => 32;
}

/** Tensors made from values, inside the function or before it, become constants. */
export function nodeOf(tensor: tf.TensorInfo): Node {
  if (tensor instanceof tf.Variable) {
    throw new Error(`jit would freeze the variable "${tensor.name}" at its present value. Pass it as an argument.`);
  }
  return nodes.get(tensor.dataId) ?? literal(tf.engine().readSync(tensor.dataId), tensor.shape, tensor.dtype);
}

function describe(source: Node): tf.TensorInfo {
  const dataId = {};
  nodes.set(dataId, source);
  return { dataId, shape: [...source.shape], dtype: source.dtype as DType & tf.DataType };
}

export function tensorOf(source: Node): tf.Tensor {
  return tf.engine().makeTensorFromTensorInfo(describe(source));
}

tf.registerBackend(BACKEND, () => new TraceBackend(), -1);
for (const [kernelName, lower] of Object.entries(LOWERINGS)) {
  tf.registerKernel({
    kernelName,
    backendName: BACKEND,
    kernelFunc: ({ inputs, attrs }) => {
      const sources = Object.entries(inputs).map(([name, tensor]) => [name, nodeOf(tensor as tf.TensorInfo)] as const);
      const result = lower(Object.fromEntries(sources), attrs as never);
      return Array.isArray(result) ? result.map(describe) : describe(result);
    },
  });
}

function refuseRandomness(): never {
  throw new Error("jit would freeze a random draw made inside it. Draw it from a Random and pass it as an argument.");
}

/** Runs `body` with every TensorFlow.js operation recorded instead of computed. */
export function tracing<T>(body: () => T): T {
  tf.backend();
  const [outerBackend, mathRandom] = [tf.getBackend(), Math.random];
  // Switching between back ends that start synchronously takes effect at once, despite the promise.
  void tf.setBackend(BACKEND);
  // tf.randomNormal and its kin take their seed from Math.random and would arrive as constants.
  Math.random = refuseRandomness;
  try {
    let result: T | undefined;
    tf.tidy(() => void (result = body()));
    return result as T;
  } catch (error) {
    const missing = /^Kernel '(\w+)' not registered/.exec(messageOf(error));
    if (missing === null) throw error;
    throw new Error(`jit cannot compile the operation ${missing[1]}. docs/engine.md lists those that it can.`, {
      cause: error,
    });
  } finally {
    Math.random = mathRandom;
    void tf.setBackend(outerBackend);
  }
}

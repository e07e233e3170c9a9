import * as tf from "@tensorflow/tfjs";
import "./autodiff";
import { compile, isLeaf, isTensor, type JitOptions, type Leaf, type Program } from "./compiler/program";
import { currentDevice, isCompiled } from "./device";
import { isNdArray, type NdArray, sizeOf } from "./ndarray";
import { type Host, type HostInput, mapLeaves } from "./tree";

export type { JitOptions };
export { releaseCompiled } from "./compiler/session";

// Otherwise the first eager operation prints a banner about tfjs-node.
tf.env().set("PROD", true);

let flopsSoFar = 0;

/** The floating-point operations in the matrix products of the compiled functions that `work` calls. */
export function productFlops(work: () => unknown): number {
  const before = flopsSoFar;
  work();
  return flopsSoFar - before;
}

/** Collects the leaves of `tree`, and a signature that is equal for two trees only if one program serves both. */
function flatten(tree: unknown, leaves: Leaf[], signature: unknown[]): void {
  if (typeof tree === "number") {
    leaves.push(tree);
    signature.push(Number);
  } else if (typeof tree !== "object" || tree === null) {
    signature.push(tree);
  } else if (isNdArray(tree)) {
    if (tree.data.length !== sizeOf(tree.shape)) {
      throw new Error(`An argument of shape [${tree.shape.join(", ")}] has ${tree.data.length} values.`);
    }
    leaves.push(tree);
    signature.push(tree.data.constructor, tree.shape.length);
    for (const length of tree.shape) signature.push(length);
  } else if (ArrayBuffer.isView(tree) || isTensor(tree)) {
    throw new Error("A jit function takes numbers and arrays with a shape. Wrap the values with ndarray(data, shape).");
  } else {
    signature.push(Array.isArray(tree) ? Array : Object);
    for (const key in tree) {
      signature.push(key);
      flatten((tree as Record<string, unknown>)[key], leaves, signature);
    }
    signature.push(Symbol.iterator);
  }
}

function sameSignature(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

function checkElementType(leaf: Leaf): void {
  if (typeof leaf === "number" || [Float32Array, Int32Array, Uint8Array].some((type) => leaf.data instanceof type))
    return;
  throw new Error(
    `A jit function takes Float32Array, Int32Array or Uint8Array data, not ${leaf.data.constructor.name}.`,
  );
}

function toTensor(leaf: Leaf): tf.Tensor {
  if (typeof leaf === "number") return tf.scalar(leaf);
  return tf.tensor(leaf.data instanceof Uint8Array ? Float32Array.from(leaf.data) : leaf.data, [...leaf.shape]);
}

function runEagerly(fn: (...args: never) => unknown, args: readonly unknown[]): unknown {
  let result: unknown;
  tf.tidy(() => {
    const returned = fn(...(mapLeaves(args, isLeaf, toTensor) as never));
    result = mapLeaves(returned, isTensor, (x): NdArray => ({ data: Float32Array.from(x.dataSync()), shape: x.shape }));
  });
  return result;
}

/**
 * Compiles a pure function of tensors. The result takes and returns the same nested objects and arrays with an
 * `NdArray` (or, going in, a number) for each tensor. Strings and booleans pass through, as compile-time choices.
 *
 * The function is traced once for each set of argument shapes, so whatever changes between calls must be an argument.
 * On the `eager` device it simply runs, and can print and read its tensors.
 */
export function jit<Args extends unknown[], Out>(
  fn: (...args: Args) => Out,
  options: JitOptions = {},
): (...args: { [K in keyof Args]: HostInput<Args[K]> }) => Host<Out> {
  const programs: { signature: readonly unknown[]; program: Program }[] = [];
  return (...args) => {
    const leaves: Leaf[] = [];
    const signature: unknown[] = [currentDevice()];
    for (const argument of args) flatten(argument, leaves, signature);
    const isEager = !isCompiled();
    let compiled = isEager ? undefined : programs.find((known) => sameSignature(known.signature, signature));
    if (compiled === undefined) {
      leaves.forEach(checkElementType);
      if (isEager) return runEagerly(fn, args) as Host<Out>;
      programs.push((compiled = { signature, program: compile(fn, args, options, currentDevice() === "cuda") }));
    }
    flopsSoFar += compiled.program.flops;
    return compiled.program.run(leaves) as Host<Out>;
  };
}

import type * as tf from "@tensorflow/tfjs";
import type { NdArray, NdData } from "./ndarray";

/** A tree of arrays and numbers as the function given to `jit` sees it: every leaf is a tensor. */
export type Traced<T> = T extends number
  ? tf.Scalar
  : T extends NdArray<NdData>
    ? tf.Tensor
    : T extends object
      ? { readonly [K in keyof T]: Traced<T[K]> }
      : T;

/** A tree of tensors as the caller of a `jit` function gives it. */
export type HostInput<T> = T extends tf.Tensor
  ? NdArray<NdData> | number
  : T extends object
    ? { readonly [K in keyof T]: HostInput<T[K]> }
    : T;

/** A tree of tensors as the caller of a `jit` function gets it back. Integers and booleans become `float32`. */
export type Host<T> = T extends tf.Tensor ? NdArray : T extends object ? { readonly [K in keyof T]: Host<T[K]> } : T;

/** Copies nested arrays and objects, replacing each leaf in depth-first order. Strings, booleans and null stay. */
export function mapLeaves<Leaf>(
  tree: unknown,
  isLeaf: (value: unknown) => value is Leaf,
  replace: (leaf: Leaf) => unknown,
): unknown {
  if (isLeaf(tree)) return replace(tree);
  if (typeof tree !== "object" || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((child) => mapLeaves(child, isLeaf, replace));
  const copy: Record<string, unknown> = {};
  for (const key in tree) copy[key] = mapLeaves((tree as Record<string, unknown>)[key], isLeaf, replace);
  return copy;
}

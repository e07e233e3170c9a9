import type { Node } from "./graph";

/**
 * Builds the graph of one TensorFlow.js kernel from its named inputs and attributes.
 * Kernels that take a list, such as `Concat`, get it under the keys 0, 1, ….
 */
export type Lowering<Attributes = never> = (
  inputs: Readonly<Record<string, Node>>,
  attributes: Attributes,
) => Node | Node[];

/** By the name of the kernel. */
export type Lowerings = Readonly<Record<string, Lowering>>;

// Rewrites that need the whole graph, because they depend on who else uses a value.
import { sameShape } from "../ndarray";
import { STEP_SLOPE } from "./arithmetic";
import { consumersOf, liveNodes, node, type Node } from "./graph";
import { reshape } from "./layout";

/** Gets a node, its inputs as already rewritten, and the graph's consumers; returns a replacement or nothing. */
export type Rule = (old: Node, inputs: readonly Node[], users: (x: Node) => readonly Node[]) => Node | undefined;

export function rewrite(
  outputs: readonly Node[],
  rule: Rule,
  substitutes: ReadonlyMap<Node, Node> = new Map(),
): Node[] {
  const nodes = liveNodes(outputs);
  const consumers = consumersOf(nodes);
  for (const output of outputs) consumers.get(output)?.push(output);
  const replaced = new Map(substitutes);
  const current = (old: Node): Node => replaced.get(old) ?? old;
  for (const old of nodes) {
    if (old.inputs.length === 0) continue;
    const inputs = old.inputs.map(current);
    const fused = rule(old, inputs, (x) => consumers.get(x) ?? []);
    replaced.set(old, fused ?? node(old.op, inputs, old.shape, old.dtype, old.attributes));
  }
  return outputs.map(current);
}

/** ReLU's gradient masks by its input. Its output has the same sign, and using it frees the input for fusion. */
const maskByOutput: Rule = (old, [x], users) => {
  const isStep = old.op === "HardSigmoid" && old.attributes.alpha === STEP_SLOPE;
  if (!isStep || !users(old.inputs[0]).some((user) => user.op === "Relu")) return undefined;
  return node(old.op, [node("Relu", [x], x.shape)], old.shape, old.dtype, old.attributes);
};

/** A product whose only use is to have a bias, or another gradient, added. */
const addIntoProduct: Rule = (old, inputs, users) => {
  if (old.op !== "Add") return undefined;
  const side = inputs.findIndex(
    (x, index) =>
      x.op === "Gemm" &&
      x.inputs.length === 2 &&
      users(old.inputs[index]).length === 1 &&
      sameShape(x.shape, old.shape),
  );
  if (side < 0) return undefined;
  return node("Gemm", [...inputs[side].inputs, inputs[1 - side]], old.shape, old.dtype, inputs[side].attributes);
};

const activationIntoProduct: Rule = (old, [x], users) => {
  if (old.op !== "Relu" || x.op !== "Gemm" || users(old.inputs[0]).length > 1) return undefined;
  return node("FusedGemm", x.inputs, x.shape, x.dtype, { ...x.attributes, activation: "Relu" });
};

const mergeReshapes: Rule = (old, [x]) => (old.op === "Reshape" ? reshape(x, old.shape) : undefined);

/** The graph to run for `outputs`, with each input among the keys of `substitutes` replaced by its value. */
export function fuse(outputs: readonly Node[], substitutes: ReadonlyMap<Node, Node>): readonly Node[] {
  const rules = [maskByOutput, addIntoProduct, activationIntoProduct];
  return rules.reduce((graph, rule) => rewrite(graph, rule), rewrite(outputs, mergeReshapes, substitutes));
}

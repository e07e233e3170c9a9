// For unrolled recurrences, whose time goes to the number of nodes and not to arithmetic.
import { sameShape } from "../ndarray";
import { rewrite, type Rule } from "./fuse";
import { node, type Node } from "./graph";
import { concat, reshape } from "./layout";
import { matMul, sum } from "./products";

/** Fewer products than this are cheaper to leave apart than to copy together. */
const LEAST_POOLED = 8;

/** xᵀ dy, which is a weight's gradient at one use. */
const isWeightGradient = ({ op, inputs, attributes }: Node): boolean =>
  op === "Gemm" && inputs.length === 2 && attributes.transA === 1 && attributes.transB === 0;

/** The matrix whose rows `x` adds up, which is how a bias's gradient is written. */
function summedRows(x: Node): Node | undefined {
  const { op, inputs } = x.op === "Reshape" ? x.inputs[0] : x;
  const isSum = op === "MatMul" && inputs[1].shape.length === 2 && inputs[0].shape.length === 1;
  return isSum && inputs[0].values?.every((value) => value === 1) ? inputs[1] : undefined;
}

/** Σₜ xₜᵀ dyₜ = [x₁; x₂; …]ᵀ [dy₁; dy₂; …], and likewise for sums of rows. */
const poolSum: Rule = (old, inputs, users) => {
  const isInnerAdd = (x: Node): boolean => x.op === "Add" && users(x).length === 1 && users(x)[0].op === "Add";
  if (old.op !== "Add" || old.shape.length > 2 || isInnerAdd(old)) return undefined;
  const terms: Node[] = [];
  const open = old.inputs.map((source, side) => [source, inputs[side]]);
  for (const [before, after] of open) {
    if (isInnerAdd(before) && after.op === "Add") open.push(...before.inputs.map((x, side) => [x, after.inputs[side]]));
    else terms.push(after);
  }
  if (terms.length < LEAST_POOLED || !terms.every(({ shape }) => sameShape(shape, old.shape))) return undefined;
  const stacked = (of: (term: Node) => Node | undefined): Node => concat(terms.map(of) as Node[], 0);
  if (terms.every(isWeightGradient)) {
    return matMul(
      stacked((term) => term.inputs[0]),
      stacked((term) => term.inputs[1]),
      true,
      false,
    );
  }
  return terms.every(summedRows) ? reshape(sum(stacked(summedRows), [0]), old.shape) : undefined;
};

const tanhIntoProduct: Rule = (old, [x], users) => {
  const [added] = old.inputs;
  if (old.op !== "Tanh" || x.op !== "Add" || users(added).length > 1) return undefined;
  const side = x.inputs.findIndex(
    ({ op, inputs, shape }) => op === "Gemm" && inputs.length === 2 && sameShape(shape, x.shape),
  );
  if (side < 0 || users(added.inputs[side]).length > 1) return undefined;
  const { inputs, attributes } = x.inputs[side];
  return node("FusedGemm", [...inputs, x.inputs[1 - side]], x.shape, x.dtype, { ...attributes, activation: "Tanh" });
};

/** These change the order of sums, and so the last bits of a result, which is why they are asked for. */
export function poolProducts(outputs: readonly Node[]): readonly Node[] {
  return rewrite(rewrite(outputs, poolSum), tanhIntoProduct);
}

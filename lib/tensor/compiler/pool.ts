// For unrolled recurrences, whose time goes to the number of nodes and not to arithmetic.
import { sameShape } from "../ndarray";
import { multiply, subtract } from "./arithmetic";
import { rewrite, type Rule } from "./fuse";
import { liveNodes, node, type Node, scalarValue } from "./graph";
import { concat, reshape, slice } from "./layout";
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
  return isSum && Array.from(inputs[0].values ?? [0]).every((value) => value === 1) ? inputs[1] : undefined;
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

/** y, where `x` is the slope 1 − y² of y = tanh(·). */
function tanhOfSlope({ op, inputs: [one, square] }: Node): Node | undefined {
  const isSlope =
    op === "Sub" && scalarValue(one) === 1 && square.op === "Mul" && square.inputs[0] === square.inputs[1];
  return isSlope && square.inputs[0].op === "Tanh" && square.shape.length === 2 ? square.inputs[0] : undefined;
}

/** The slopes depend on the forward pass alone, so those of one width can be worked out together. */
function poolSlopes(outputs: readonly Node[]): readonly Node[] {
  const slopes = liveNodes(outputs).filter(tanhOfSlope);
  const early = slopes.filter((slope) => (tanhOfSlope(slope) as Node).id < slopes[0].id);
  const pooled = new Map<Node, Node>();
  for (const width of new Set(early.map(({ shape }) => shape[1]))) {
    const alike = early.filter(({ shape }) => shape[1] === width);
    if (alike.length < LEAST_POOLED) continue;
    const all = concat(alike.map(tanhOfSlope) as Node[], 0);
    const together = subtract(1, multiply(all, all));
    let end = 0;
    for (const slope of alike)
      pooled.set(slope, slice(together, 0, (end += slope.shape[0]) - slope.shape[0], slope.shape[0]));
  }
  return rewrite(outputs, (old) => pooled.get(old));
}

/** These change the order of sums, and so the last bits of a result, which is why they are asked for. */
export function poolProducts(outputs: readonly Node[]): readonly Node[] {
  return rewrite(rewrite(poolSlopes(outputs), poolSum), tanhIntoProduct);
}

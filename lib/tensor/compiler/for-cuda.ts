// Rewrites the few operators for which ONNX Runtime's CUDA provider has no kernel.
import { add, cast, divide, multiply, subtract, unary } from "./arithmetic";
import { rewrite, type Rule } from "./fuse";
import { node, type Node } from "./graph";

/** It has these for floats alone. Those hold whole numbers exactly up to 2²⁴, as every result must anyway. */
const FLOATS_ONLY = new Set(["ArgMax", "ArgMin", "Relu", "ReduceSumSquare"]);

const replace: Rule = ({ op, shape, dtype, attributes }, [x, ...others]) => {
  if (op === "FusedGemm") {
    const { activation, ...plain } = attributes;
    return node(activation as string, [node("Gemm", [x, ...others], shape, dtype, plain)], shape);
  }
  if (op === "Atanh") return multiply(unary("Log", divide(add(x, 1), subtract(1, x))), 0.5);
  if (!FLOATS_ONLY.has(op) || x.dtype === "float32") return undefined;
  const result = node(op, [cast(x, "float32"), ...others], shape, dtype === "int64" ? dtype : "float32", attributes);
  return cast(result, dtype);
};

export const forCuda = (outputs: readonly Node[]): readonly Node[] => rewrite(outputs, replace);

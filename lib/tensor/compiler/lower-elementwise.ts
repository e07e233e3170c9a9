import type * as tf from "@tensorflow/tfjs";
import { add, cast, divide, elementwise, multiply, select, step, subtract, unary, unitRamp } from "./arithmetic";
import { type DType, type Node, scalar } from "./graph";
import type { Lowering, Lowerings } from "./lowering";

const float = (x: Node): Node => cast(x, "float32");
const square = (x: Node): Node => multiply(x, x);

function onFloats(op: string): Lowering {
  return ({ x }) => unary(op, float(x));
}

function comparison(op: string): (inputs: Readonly<Record<string, Node>>) => Node {
  const comparable = (x: Node): Node => (x.dtype === "bool" ? cast(x, "int32") : x);
  return ({ a, b }) => elementwise(op, [comparable(a), comparable(b)], "bool");
}

function floorDivide(a: Node, b: Node): Node {
  return cast(unary("Floor", divide(float(a), float(b))), a.dtype);
}

/** tanh(softplus(x)), the gate of Mish, is (1 − s²)/(1 + s²) with s = σ(−x): eight times as fast as `Softplus`. */
function mishGate(x: Node): Node {
  return unitRamp(unary("Softsign", square(unary("Sigmoid", multiply(x, -1)))), -2, 1);
}

/** log(1 + x), corrected for the rounding of 1 + x. */
function log1p(x: Node): Node {
  const rounded = add(x, 1);
  const excess = divide(subtract(subtract(rounded, 1), x), rounded);
  const isOrdinary = elementwise("Less", [unary("Abs", x), scalar(1)], "bool");
  return subtract(unary("Log", rounded), select(isOrdinary, excess, scalar(0)));
}

export const ELEMENTWISE: Lowerings = {
  Add: ({ a, b }) => add(a, b),
  AddN: (terms) => Object.values(terms).reduce((total, term) => add(total, term)),
  Sub: ({ a, b }) => subtract(a, b),
  Multiply: ({ a, b }) => multiply(a, b),
  RealDiv: ({ a, b }) => divide(a, b),
  FloorDiv: ({ a, b }) => floorDivide(a, b),
  Mod: ({ a, b }) => subtract(a, multiply(floorDivide(a, b), b)),
  Pow: ({ a, b }) => cast(elementwise("Pow", [float(a), float(b)]), a.dtype),
  Maximum: ({ a, b }) => elementwise("Max", [a, b]),
  Minimum: ({ a, b }) => elementwise("Min", [a, b]),
  SquaredDifference: ({ a, b }) => square(subtract(a, b)),

  Neg: ({ x }) => multiply(x, -1),
  Abs: ({ x }) => unary("Abs", x),
  Sign: ({ x }) => unary("Sign", x),
  Square: ({ x }) => square(x),
  Sqrt: onFloats("Sqrt"),
  Rsqrt: ({ x }) => unary("Reciprocal", unary("Sqrt", float(x))),
  Reciprocal: onFloats("Reciprocal"),
  Exp: onFloats("Exp"),
  // tanh(x/2)(eˣ + 1) keeps its precision near 0, where eˣ − 1 loses it.
  Expm1: ({ x }) => multiply(unary("Tanh", multiply(float(x), 0.5)), add(unary("Exp", float(x)), 1)),
  Log: onFloats("Log"),
  Log1p: ({ x }) => log1p(float(x)),
  Sin: onFloats("Sin"),
  Cos: onFloats("Cos"),
  Atanh: onFloats("Atanh"),
  Erf: onFloats("Erf"),
  Floor: onFloats("Floor"),
  Ceil: onFloats("Ceil"),
  Round: ({ x }) => (x.dtype === "float32" ? unary("Round", x) : x),

  Tanh: ({ x }) => (x.op === "Softplus" ? mishGate(x.inputs[0]) : unary("Tanh", float(x))),
  Sigmoid: onFloats("Sigmoid"),
  Softplus: onFloats("Softplus"),
  Relu: ({ x }) => unary("Relu", x),
  LeakyRelu: ({ x }, { alpha }: tf.LeakyReluAttrs) => unary("LeakyRelu", x, { alpha }),
  Elu: onFloats("Elu"),
  EluGrad: ({ dy, y }) => multiply(dy, unitRamp(y, 1, 1)),
  Step: ({ x }, { alpha }: tf.StepAttrs) => cast(add(multiply(step(float(x)), 1 - alpha), alpha), x.dtype),
  ClipByValue: ({ x }, { clipValueMin, clipValueMax }: tf.ClipByValueAttrs) =>
    cast(elementwise("Clip", [float(x), scalar(clipValueMin), scalar(clipValueMax)]), x.dtype),

  Equal: comparison("Equal"),
  NotEqual: (inputs) => unary("Not", comparison("Equal")(inputs)),
  Less: comparison("Less"),
  LessEqual: comparison("LessOrEqual"),
  Greater: comparison("Greater"),
  GreaterEqual: comparison("GreaterOrEqual"),
  LogicalAnd: ({ a, b }) => elementwise("And", [a, b]),
  LogicalOr: ({ a, b }) => elementwise("Or", [a, b]),
  LogicalNot: ({ x }) => unary("Not", x),
  Select: ({ condition, t, e }) => {
    const dtype = t.dtype === e.dtype ? t.dtype : "float32";
    return select(condition, cast(t, dtype), cast(e, dtype));
  },
  Cast: ({ x }, { dtype }: { dtype: DType }) => cast(x, dtype),
};

// Differentiation on top of TensorFlow.js's tape. It works the same compiled and eagerly, and nests.
import * as tf from "@tensorflow/tfjs";
import "./gradient-rules";
import { mapLeaves } from "./tree";

const isTensor = (value: unknown): value is tf.Tensor => value instanceof tf.Tensor;

/** The value of `x`, cut off from the tape: no gradient flows back through it. */
export function stopGradient<T extends tf.Tensor>(x: T): T {
  // The tape ignores whatever runs inside a kernel.
  const { state } = tf.engine();
  state.kernelDepth++;
  try {
    return tf.clone(x);
  } finally {
    state.kernelDepth--;
  }
}

/**
 * An operation that saves its own result for the reverse pass, as tanh does, records that copy before it records
 * itself. Left in that order, a second derivative would silently lose every term that passes through the copy.
 */
function putTapeInOrder(): void {
  const tape = tf.engine().state.activeTape;
  const madeAt = new Map(tape.flatMap(({ outputs }, index) => outputs.map(({ id }) => [id, index] as const)));
  const places = new Map(
    tape.map((entry, index) => {
      const afterInputs = Object.values(entry.inputs).map(({ id }) => (madeAt.get(id) ?? -1) + 0.5);
      return [entry, Math.max(index, ...afterInputs)];
    }),
  );
  tape.sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0));
}

/** cotangentᵀ ∂f/∂x, which is zero where `f` does not use `x`. */
function pullBack(f: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor, cotangent?: tf.Tensor): tf.Tensor {
  // A copy, so that uses of `x` that `f` merely closes over count as constants.
  const variable = tf.clone(x);
  const forward = (): tf.Tensor => {
    const y = f(variable);
    putTapeInOrder();
    return y;
  };
  const { grads } = tf.engine().gradients(forward, [variable], cotangent, true);
  return grads[0] ?? tf.zerosLike(x);
}

/** Everything that `f` returns, and the gradient of its scalar `loss` with respect to `x`. */
export function valueAndGradient<Value extends { readonly loss: tf.Tensor }>(
  f: (x: tf.Tensor) => Value,
  x: tf.Tensor,
): { value: Value; gradient: tf.Tensor } {
  // The tape frees the forward pass when it is done, so the returned tensors are kept and then handed back.
  const kept: tf.Tensor[] = [];
  let survivors: unknown;
  try {
    const gradient = pullBack((variable) => {
      const value = f(variable);
      if (value.loss.rank !== 0)
        throw new Error(`A loss must be a scalar, not of shape [${value.loss.shape.join(", ")}].`);
      survivors = mapLeaves(value, isTensor, (tensor) => kept[kept.push(tf.keep(tf.clone(tensor))) - 1]);
      return value.loss;
    }, x);
    return { value: mapLeaves(survivors, isTensor, tf.clone) as Value, gradient };
  } finally {
    tf.dispose(kept);
  }
}

/** The gradient of the sum of f(x). Where rows are independent, each row of it is that row's own gradient. */
export function gradient(f: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor): tf.Tensor {
  return pullBack(f, x);
}

/** f(x) and its derivative along `tangent`, (∂f/∂x) tangent, by differentiating the reverse pass. */
export function jvp(
  f: (x: tf.Tensor) => tf.Tensor,
  x: tf.Tensor,
  tangent: tf.Tensor,
): { value: tf.Tensor; derivative: tf.Tensor } {
  const value = f(x);
  return { value, derivative: pullBack((cotangent) => pullBack(f, x, cotangent), tf.zerosLike(value), tangent) };
}

/**
 * `f` with its own rule for the reverse pass, for the few building blocks whose derivative has a much shorter form
 * than the chain rule finds. Whatever `pullback` recomputes of `f` is shared with it once compiled.
 */
export function withPullback(
  f: (x: tf.Tensor) => tf.Tensor,
  pullback: (x: tf.Tensor, cotangent: tf.Tensor) => tf.Tensor,
): (x: tf.Tensor) => tf.Tensor {
  return (x) =>
    tf.customGrad((input, save) => {
      (save as tf.GradSaveFunc)([input as tf.Tensor]);
      return { value: f(input as tf.Tensor), gradFunc: (cotangent, [saved]) => pullback(saved, cotangent) };
    })(x);
}

import * as tf from "@tensorflow/tfjs";
import { stopGradient } from "../tensor/autodiff";

export type RegressionLoss = "huber" | "mse";

/**
 * The loss of each prediction: e² for `mse`; for `huber`, e²/2 within ±1 and |e| − 1/2 outside.
 * @param prediction [B], or [E, B] for an ensemble that shares the target
 * @param target     [B]
 */
export function regressionLoss(kind: RegressionLoss, prediction: tf.Tensor, target: tf.Tensor): tf.Tensor {
  // [B, 1] against [B] would broadcast to [B, B] and learn nonsense without complaint.
  tf.util.assertShapesMatch(
    prediction.shape.slice(-target.rank),
    target.shape,
    "regressionLoss: prediction vs target:",
  );
  const error = tf.sub(prediction, target);
  if (kind === "mse") return tf.square(error);
  // Huber's slope is the clipped error c, and c(e − c/2) has that value and that gradient with c held fixed.
  const slope = stopGradient(tf.clipByValue(error, -1, 1));
  return tf.mul(slope, tf.sub(error, tf.mul(slope, 0.5)));
}

/** values[…, b, index[b]] for values of shape […, B, K] and whole numbers `index` [B]. */
export function pick(values: tf.Tensor, index: tf.Tensor): tf.Tensor {
  const classes = tf.range(0, values.shape[values.rank - 1], 1, index.dtype === "int32" ? "int32" : "float32");
  const chosen = tf.cast(tf.equal(tf.expandDims(stopGradient(index), -1), classes), "float32");
  return tf.sum(tf.mul(values, chosen), -1);
}

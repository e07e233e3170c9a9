// Gradients of single operations that TensorFlow.js 4.22 lacks, gets wrong, or builds from a node per element.
import * as tf from "@tensorflow/tfjs";

function replaceGradient(config: tf.GradConfig): void {
  if (tf.getGradient(config.kernelName) !== undefined) tf.unregisterGradient(config.kernelName);
  tf.registerGradient(config);
}

/** Sums a gradient over the axes along which its operand was broadcast. */
function unbroadcast(gradient: tf.Tensor, shape: number[]): tf.Tensor {
  const axes = tf.backend_util.getReductionAxes(shape, gradient.shape);
  return tf.reshape(axes.length > 0 ? tf.sum(gradient, axes) : gradient, shape);
}

// The stock rule ignores broadcasting over the batch axes, which ensembles rely on.
replaceGradient({
  kernelName: tf.BatchMatMul,
  inputsToSave: ["a", "b"],
  gradFunc: (gradient, [a, b], attributes) => {
    const dy = gradient as tf.Tensor;
    const { transposeA, transposeB } = attributes as unknown as tf.BatchMatMulAttrs;
    return {
      a: () =>
        unbroadcast(transposeA ? tf.matMul(b, dy, transposeB, true) : tf.matMul(dy, b, false, !transposeB), a.shape),
      b: () =>
        unbroadcast(transposeB ? tf.matMul(dy, a, true, transposeA) : tf.matMul(a, dy, !transposeA, false), b.shape),
    };
  },
});

// The stock rule adds one slice for each repetition, and stops at rank 4.
replaceGradient({
  kernelName: tf.Tile,
  inputsToSave: ["x"],
  gradFunc: (dy, [x], attributes) => {
    const { reps } = attributes as unknown as tf.TileAttrs;
    const separated = x.shape.flatMap((length, axis) => (reps[axis] > 1 ? [reps[axis], length] : [length]));
    const single = x.shape.flatMap((length, axis) => (reps[axis] > 1 ? [1, length] : [length]));
    return { x: () => tf.reshape(unbroadcast(tf.reshape(dy as tf.Tensor, separated), single), x.shape) };
  },
});

// The stock rule transposes its result on any axis but the last.
replaceGradient({
  kernelName: tf.Cumsum,
  gradFunc: (dy, _, attributes) => {
    const { axis, exclusive, reverse } = attributes as unknown as tf.CumsumAttrs;
    return { x: () => tf.cumsum(dy as tf.Tensor, axis, exclusive, !reverse) };
  },
});

// The stock rules fail where there is only one part.
for (const [kernelName, input, join] of [
  [tf.Unpack, "value", tf.stack],
  [tf.SplitV, "x", tf.concat],
] as const) {
  replaceGradient({
    kernelName,
    gradFunc: (dy, _, { axis }) => ({ [input]: () => join(Array.isArray(dy) ? dy : [dy], axis as number) }),
  });
}

// Two gradients are kernels themselves, which need one in turn for second derivatives.
replaceGradient({
  kernelName: tf.Conv2DBackpropFilter,
  inputsToSave: ["x", "dy"],
  gradFunc: (gradient, saved, attributes) => {
    const [x, dy, filter] = [...saved, gradient] as tf.Tensor4D[];
    const { strides, pad } = attributes as unknown as tf.Conv2DBackpropFilterAttrs;
    return {
      x: () => tf.conv2dTranspose(dy, filter, x.shape, strides, pad),
      dy: () => tf.conv2d(x, filter, strides, pad),
    };
  },
});
replaceGradient({
  kernelName: tf.EluGrad,
  inputsToSave: ["dy", "y"],
  gradFunc: (gradient, [dy, y]) => ({
    dy: () => tf.mul(gradient as tf.Tensor, tf.minimum(tf.add(y, 1), 1)),
    y: () => tf.mul(tf.mul(gradient as tf.Tensor, dy), tf.step(tf.neg(y))),
  }),
});

// These stock rules fail when an operand is broadcast.
const PARTIALS: Readonly<Record<string, (a: tf.Tensor, b: tf.Tensor) => [tf.Tensor, tf.Tensor]>> = {
  [tf.Maximum]: (a, b) => [tf.greaterEqual(a, b), tf.less(a, b)],
  [tf.Minimum]: (a, b) => [tf.lessEqual(a, b), tf.greater(a, b)],
  [tf.SquaredDifference]: (a, b) => [tf.mul(tf.sub(a, b), 2), tf.mul(tf.sub(a, b), -2)],
};
for (const [kernelName, partials] of Object.entries(PARTIALS)) {
  replaceGradient({
    kernelName,
    inputsToSave: ["a", "b"],
    gradFunc: (dy, saved) => {
      const of = (side: number) => (): tf.Tensor =>
        unbroadcast(tf.mul(dy as tf.Tensor, partials(saved[0], saved[1])[side]), saved[side].shape);
      return { a: of(0), b: of(1) };
    },
  });
}

// Without these, a condition computed from the differentiated value makes tf.where throw.
for (const kernelName of [
  tf.Equal,
  tf.NotEqual,
  tf.Less,
  tf.LessEqual,
  tf.Greater,
  tf.GreaterEqual,
  tf.LogicalAnd,
  tf.LogicalOr,
]) {
  replaceGradient({
    kernelName,
    inputsToSave: ["a", "b"],
    gradFunc: (_, [a, b]) => ({ a: () => tf.zeros(a.shape), b: () => tf.zeros(b.shape) }),
  });
}
for (const kernelName of [tf.LogicalNot, tf.Any, tf.All]) {
  replaceGradient({ kernelName, inputsToSave: ["x"], gradFunc: (_, [x]) => ({ x: () => tf.zeros(x.shape) }) });
}

/** Adds each row of `dy` [B, K, R] into the row of a [B, depth, R] result that `indices` [B, K] names. */
function scatterRows(dy: tf.Tensor, indices: tf.Tensor, depth: number): tf.Tensor {
  const classes = tf.reshape(tf.range(0, depth, 1, "int32"), [depth, 1]);
  return tf.matMul(tf.cast(tf.equal(tf.expandDims(indices, 1), classes), "float32"), dy);
}

replaceGradient({
  kernelName: tf.TopK,
  inputsToSave: ["x"],
  outputsToSave: [false, true],
  gradFunc: (dy, [x, indices]) => {
    const k = indices.shape[indices.rank - 1];
    const values = tf.reshape((dy as tf.Tensor[])[0], [-1, k, 1]);
    return { x: () => tf.reshape(scatterRows(values, tf.reshape(indices, [-1, k]), x.shape[x.rank - 1]), x.shape) };
  },
});

// The stock rule is wrong for indices of rank 2 or more on an inner axis, and loops over the batch.
replaceGradient({
  kernelName: tf.GatherV2,
  inputsToSave: ["x", "indices"],
  gradFunc: (dy, [x, indices], attributes) => {
    const { axis: givenAxis, batchDims } = attributes as unknown as tf.GatherV2Attrs;
    const [axis] = tf.util.parseAxisParam(givenAxis, x.shape);
    const size = tf.util.sizeFromShape;
    const [batch, between, after] = [
      x.shape.slice(0, batchDims),
      x.shape.slice(batchDims, axis),
      x.shape.slice(axis + 1),
    ].map(size);
    const picks = indices.size / batch;
    return {
      x: () => {
        const byPick = tf.transpose(tf.reshape(dy as tf.Tensor, [batch, between, picks, after]), [0, 2, 1, 3]);
        const sums = scatterRows(
          tf.reshape(byPick, [batch, picks, -1]),
          tf.reshape(indices, [batch, picks]),
          x.shape[axis],
        );
        return tf.reshape(tf.transpose(tf.reshape(sums, [batch, -1, between, after]), [0, 2, 1, 3]), x.shape);
      },
      indices: () => tf.zeros(indices.shape),
    };
  },
});

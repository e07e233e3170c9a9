export type Shape = readonly number[];

/** Bytes, such as pixels, reach a compiled function as `float32` values from 0 to 255. */
export type NdData = Float32Array | Int32Array | Uint8Array;

/** A row-major array in ordinary memory: what goes into and comes out of a compiled function. */
export type NdArray<Data extends NdData = Float32Array> = { readonly data: Data; readonly shape: Shape };

export function sizeOf(shape: Shape): number {
  let size = 1;
  for (const length of shape) size *= length;
  return size;
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** Gives `data` a shape, without copying it. Plain numbers become `float32`. */
export function ndarray<Data extends NdData>(data: Data, shape?: Shape): NdArray<Data>;
export function ndarray(data: readonly number[], shape?: Shape): NdArray;
export function ndarray(data: NdData | readonly number[], shape: Shape = [data.length]): NdArray<NdData> {
  if (data.length !== sizeOf(shape)) {
    throw new Error(`Shape [${shape.join(", ")}] holds ${sizeOf(shape)} values, but the data has ${data.length}.`);
  }
  return { data: ArrayBuffer.isView(data) ? data : Float32Array.from(data), shape };
}

export function zeros(shape: Shape): NdArray {
  return { data: new Float32Array(sizeOf(shape)), shape };
}

export function isNdArray(value: unknown): value is NdArray<NdData> {
  return typeof value === "object" && value !== null && "data" in value && ArrayBuffer.isView(value.data);
}

/** The index of the first largest value. */
export function argmax(values: ArrayLike<number>): number {
  let best = 0;
  for (let index = 1; index < values.length; index++) if (values[index] > values[best]) best = index;
  return best;
}

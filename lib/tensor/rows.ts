// Batches in ordinary memory, as matrices with one item a row.
import { range } from "../support/numbers";
import { type NdArray, ndarray, zeros } from "./ndarray";

export function rowOf({ data, shape }: NdArray, row: number): Float32Array {
  return data.subarray(row * shape[1], (row + 1) * shape[1]);
}

export function rowsOf(matrix: NdArray): Float32Array[] {
  return Array.from({ length: matrix.shape[0] }, (_, row) => rowOf(matrix, row));
}

/** At least one row, all of one length. */
export function stackRows(rows: readonly ArrayLike<number>[]): NdArray {
  const matrix = zeros([rows.length, rows[0].length]);
  rows.forEach((row, index) => matrix.data.set(row, index * row.length));
  return matrix;
}

/** Each row `times` times in succession. */
export function repeatRows({ data, shape: [rows, width] }: NdArray, times: number): NdArray {
  const repeated = zeros([rows * times, width]);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let copy = 0; copy < times; copy++) {
      for (let column = 0; column < width; column++) repeated.data[at++] = data[row * width + column];
    }
  }
  return repeated;
}

export const copiesOf = (row: ArrayLike<number>, times: number): NdArray => repeatRows(stackRows([row]), times);

/** The mean of each `size` successive values, which undoes `repeatRows`. */
export function groupMeans(values: ArrayLike<number>, size: number): number[] {
  const means = new Array<number>(values.length / size).fill(0);
  for (let index = 0; index < values.length; index++) means[Math.floor(index / size)] += values[index] / size;
  return means;
}

export function joinColumns(parts: readonly NdArray[]): NdArray {
  const [rows, total] = [parts[0].shape[0], parts.reduce((sum, { shape }) => sum + shape[1], 0)];
  const joined = zeros([rows, total]);
  let offset = 0;
  for (const { data, shape } of parts) {
    const width = shape[1];
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < width; column++)
        joined.data[row * total + offset + column] = data[row * width + column];
    }
    offset += width;
  }
  return joined;
}

/** A wide network's activations for this many rows take tens of megabytes. */
export const CHUNK_ROWS = 4096;

/** Applies `map`, which treats rows apart, to a bounded number of rows at a time. */
export function inChunks(
  inputs: readonly NdArray[],
  map: (...chunks: NdArray[]) => NdArray,
  most: number = CHUNK_ROWS,
): NdArray {
  const rows = inputs[0].shape[0];
  if (rows <= most) return map(...inputs);
  let result: NdArray | undefined;
  for (let first = 0; first < rows; first += most) {
    const count = Math.min(most, rows - first);
    const cut = ({ data, shape: [, width] }: NdArray): NdArray =>
      ndarray(data.subarray(first * width, (first + count) * width), [count, width]);
    const { data, shape } = map(...inputs.map(cut));
    (result ??= zeros([rows, ...shape.slice(1)])).data.set(data, (first * data.length) / count);
  }
  return result as NdArray;
}

const LEAST_STD = 1e-4;

/** The mean and the standard deviation of each column, the second kept away from 0. */
export function columnMoments(rows: number, columns: number, at: (row: number, column: number) => number): NdArray[] {
  const moments = range(columns).map((column) => {
    let [total, squares] = [0, 0];
    for (let row = 0; row < rows; row++) total += at(row, column);
    for (let row = 0; row < rows; row++) squares += (at(row, column) - total / rows) ** 2;
    return [total / rows, Math.max(LEAST_STD, Math.sqrt(squares / rows))];
  });
  return [0, 1].map((moment) => ndarray(moments.map((both) => both[moment])));
}

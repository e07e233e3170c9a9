import { type Shape, sizeOf } from "../../tensor/ndarray";
import { DatasetFault, describeShape, rowSizeOf } from "../dataset";
import type { Recording } from "../recording";
import {
  arrayFault,
  type ArrayStore,
  holdsBytes,
  readFinite,
  readInto,
  rowShapeOf,
  rowsOf,
  type StoredArray,
} from "../storage/stored-array";

/** One of the arrays that are joined side by side into an observation or an action. */
export interface Part {
  readonly array: StoredArray;
  /** Each column is one of `count` integers from `start`, and is spread over `count` columns. */
  readonly oneHot?: readonly { readonly start: number; readonly count: number }[];
}

function widthOf({ array, oneHot }: Part): number {
  return oneHot ? oneHot.reduce((sum, { count }) => sum + count, 0) : rowSizeOf(array.shape);
}

/** A lone array keeps its shape; anything else becomes a vector. */
export function joinedShape(parts: readonly Part[]): Shape {
  if (parts.length === 1 && !parts[0].oneHot) return rowShapeOf(parts[0].array);
  return [parts.reduce((sum, part) => sum + widthOf(part), 0)];
}

export function allBytes(parts: readonly Part[]): boolean {
  return parts.every(({ array, oneHot }) => !oneHot && holdsBytes(array));
}

/** Refuses parts that are not laid out as those of the first episode are. */
export function checkSameParts(parts: readonly Part[], first: readonly Part[]): void {
  const describe = (some: readonly Part[]): string =>
    some
      .map(({ array }) => `${JSON.stringify(array.name)} with rows of shape ${describeShape(rowShapeOf(array))}`)
      .join(", ");
  const layout = (some: readonly Part[]): string =>
    some.map(({ array }) => `${array.name.replace(/\d+\//, "")}${describeShape(rowShapeOf(array))}`).join();
  if (layout(parts) !== layout(first))
    throw new DatasetFault(`its episodes differ: ${describe(parts)} against ${describe(first)}.`);
}

/** Joins the parts into `target`, which must still be zero there, from the target's row `row` on. */
export async function readParts(parts: readonly Part[], target: Float32Array | Uint8Array, row: number): Promise<void> {
  if (parts.length === 1 && !parts[0].oneHot) return readInto(parts[0].array, target, row);
  const stride = sizeOf(joinedShape(parts));
  let partStart = 0;
  for (const part of parts) {
    const { array, oneHot } = part;
    const size = rowSizeOf(array.shape);
    await readFinite(array, (values, firstRow) => {
      for (let index = 0, at = firstRow; index < values.length; at++) {
        let position = (row + at) * stride + partStart;
        if (!oneHot) for (let column = 0; column < size; column++) target[position++] = values[index++];
        for (const { start, count } of oneHot ?? []) {
          const value = values[index++];
          if (!(Number.isInteger(value) && value >= start && value < start + count)) {
            throw arrayFault(
              array,
              `holds ${value} at row ${at}, but its space runs from ${start} to ${start + count - 1}.`,
            );
          }
          target[position + value - start] = 1;
          position += count;
        }
      }
    });
    partStart += widthOf(part);
  }
}

export function extraSizes(store: ArrayStore, keys: readonly string[] = []): Record<string, number> {
  return Object.fromEntries(keys.map((key) => [key, rowSizeOf(store.array(key).shape)]));
}

/** Reads the extra arrays of `rows` stored observations, from the recording's row `row` on. */
export async function readExtras(store: ArrayStore, recording: Recording, row: number, rows: number): Promise<void> {
  for (const [key, { size, values }] of Object.entries(recording.extras)) {
    const array = store.array(key);
    if (rowsOf(array) !== rows || rowSizeOf(array.shape) !== size) {
      throw arrayFault(array, `has shape ${describeShape(array.shape)}, but ${rows} rows of ${size} are expected.`);
    }
    await readInto(array, values, row);
  }
}

/** Orders names by the numbers in them, so that episode 10 follows episode 9, in any locale. */
export function byNumber(a: string, b: string): number {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, "0")) + name;
  return padded(a) < padded(b) ? -1 : Number(a !== b);
}

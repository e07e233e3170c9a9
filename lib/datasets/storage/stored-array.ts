import { sameShape, type Shape } from "../../tensor/ndarray";
import { DatasetFault, describeShape, rowSizeOf } from "../dataset";

/** Large enough that a read's fixed cost vanishes, small enough to add nothing to peak memory. */
export const BLOCK_BYTES = 4 * 2 ** 20;

export type NumberType = { readonly kind: "float" | "int" | "uint"; readonly bytes: number };

/** An array in a file. Its header has been read, and its data has not. */
export interface StoredArray {
  readonly name: string;
  readonly shape: Shape;
  readonly type: NumberType;
  /** Passes the rows in order, in row-major blocks. A block is valid only during its call. */
  read(onBlock: (values: ArrayLike<number>, firstRow: number) => void): Promise<void>;
}

/** A file, or a group in one, that holds named arrays. */
export interface ArrayStore {
  readonly keys: readonly string[];
  /** Refuses a key that is missing, or that is not an array of numbers. */
  array(key: string): StoredArray;
}

export function missingKey(name: string, present: readonly string[]): DatasetFault {
  const shown = present.slice(0, 12).map((key) => JSON.stringify(key));
  const found = shown.join(", ") + (present.length > shown.length ? ", …" : "");
  return new DatasetFault(`the key ${JSON.stringify(name)} is missing (found: ${found || "nothing"}).`);
}

export function arrayFault(array: { readonly name: string }, reason: string): DatasetFault {
  return new DatasetFault(`${JSON.stringify(array.name)} ${reason}`);
}

export function rowsOf(array: StoredArray): number {
  if (array.shape.length === 0) throw arrayFault(array, "is a single value, but it needs one row for each step.");
  return array.shape[0];
}

/** [N] counts as [N, 1]. */
export function rowShapeOf(array: StoredArray): Shape {
  return array.shape.length > 1 ? array.shape.slice(1) : [1];
}

export function holdsBytes({ type }: StoredArray): boolean {
  return type.kind === "uint" && type.bytes === 1;
}

/** Refuses an array unless it has as many rows as `reference` and, if that is given, rows of `rowShape`. */
export function alignedWith(reference: StoredArray, array: StoredArray, rowShape?: Shape): StoredArray {
  if (rowsOf(array) !== rowsOf(reference)) {
    const other = `${JSON.stringify(reference.name)} has ${rowsOf(reference)}`;
    throw arrayFault(array, `has ${rowsOf(array)} rows, but ${other}: their lengths must be equal.`);
  }
  return rowShape ? withRowShape(array, rowShape) : array;
}

export function withRowShape(array: StoredArray, rowShape: Shape): StoredArray {
  if (sameShape(rowShapeOf(array), rowShape)) return array;
  const expected = describeShape([rowsOf(array), ...rowShape]);
  throw arrayFault(array, `has shape ${describeShape(array.shape)}, but ${expected} is expected.`);
}

/** Reads blocks whose every value is finite as `float32`. */
export function readFinite(array: StoredArray, onBlock: Parameters<StoredArray["read"]>[0]): Promise<void> {
  const size = rowSizeOf(array.shape);
  return array.read((values, firstRow) => {
    const bad = array.type.kind === "float" ? firstNonFinite(values) : -1;
    if (bad >= 0) {
      const what = Number.isFinite(values[bad]) ? `${values[bad]}, too large for float32,` : values[bad];
      const place = `row ${firstRow + Math.floor(bad / size)}${size > 1 ? `, column ${bad % size}` : ""}`;
      throw arrayFault(array, `holds ${what} at ${place}. Every value must be finite.`);
    }
    onBlock(values, firstRow);
  });
}

function firstNonFinite(values: ArrayLike<number>): number {
  for (let index = 0; index < values.length; index++)
    if (!(Math.abs(Math.fround(values[index])) < Infinity)) return index;
  return -1;
}

/** Copies an array into `target`, from the target's row `row` on. */
export function readInto(array: StoredArray, target: Float32Array | Uint8Array, row: number = 0): Promise<void> {
  const size = rowSizeOf(array.shape);
  return readFinite(array, (values, firstRow) => target.set(values, (row + firstRow) * size));
}

/** Sets `target` to 1 wherever the array is true, from the target's row `row` on. */
export function markFlags(array: StoredArray, target: Uint8Array, row: number = 0, when: 0 | 1 = 1): Promise<void> {
  return array.read((values, firstRow) => {
    for (let index = 0; index < values.length; index++) {
      if (values[index] === when) target[row + firstRow + index] = 1;
      else if (values[index] !== 1 - when) {
        throw arrayFault(array, `holds ${values[index]} at row ${firstRow + index}, but it must be 0 or 1.`);
      }
    }
  });
}

export function isReadable({ kind, bytes }: NumberType): boolean {
  return [2, 4, 8].includes(bytes) || (bytes === 1 && kind !== "float");
}

/** The numbers in little-endian bytes that start on a multiple of their size; a view of them where possible. */
export function decode(data: Uint8Array, { kind, bytes }: NumberType): ArrayLike<number> {
  const view = <T>(Type: new (buffer: ArrayBuffer, offset: number, length: number) => T): T =>
    new Type(data.buffer as ArrayBuffer, data.byteOffset, data.length / bytes);
  const signed = kind === "int";
  if (kind === "float") {
    if (bytes === 2) return new Float32Array(view(Uint16Array)).map(halfToNumber);
    return bytes === 4 ? view(Float32Array) : view(Float64Array);
  }
  if (bytes === 1) return signed ? view(Int8Array) : view(Uint8Array);
  if (bytes === 2) return signed ? view(Int16Array) : view(Uint16Array);
  if (bytes === 4) return signed ? view(Int32Array) : view(Uint32Array);
  const wide = signed ? view(BigInt64Array) : view(BigUint64Array);
  return new Float64Array(wide.length).map((_, index) => Number(wide[index]));
}

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
function halfToNumber(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

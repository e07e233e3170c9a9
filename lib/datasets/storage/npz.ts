import { basename } from "node:path/posix";
import { type Shape, sizeOf } from "../../tensor/ndarray";
import { describeShape, rowSizeOf } from "../dataset";
import {
  arrayFault,
  type ArrayStore,
  BLOCK_BYTES,
  decode,
  isReadable,
  missingKey,
  type NumberType,
  type StoredArray,
} from "./stored-array";
import { readZip, type ZipMember } from "./zip";

const KINDS: Readonly<Record<string, NumberType["kind"]>> = { f: "float", i: "int", u: "uint", b: "int" };

interface NpyHeader {
  readonly shape: Shape;
  readonly type: NumberType;
  readonly bigEndian: boolean;
  readonly columnMajor: boolean;
  readonly dataStart: number;
}

/** Opens what `numpy.savez` and `numpy.savez_compressed` write. Arrays that are not asked for are never looked at. */
export function readNpz<T>(path: string, use: (store: ArrayStore) => Promise<T>): Promise<T> {
  return readZip(path, (members) => {
    const arrays = members.filter(({ name }) => name.endsWith(".npy") && !basename(name).startsWith("."));
    const keys = arrays.map(({ name }) => name.slice(0, -".npy".length));
    return use({
      keys,
      array(key) {
        if (!keys.includes(key)) throw missingKey(key, keys);
        return openArray(key, arrays[keys.indexOf(key)]);
      },
    });
  });
}

function parseHeader(name: string, start: Buffer): NpyHeader {
  if (start.length < 12 || start.toString("latin1", 0, 6) !== "\x93NUMPY")
    throw arrayFault({ name }, "is not a NumPy array.");
  const textStart = start[6] === 1 ? 10 : 12;
  const dataStart = textStart + start.readUIntLE(8, textStart - 8);
  const text = start.toString("latin1", textStart, dataStart);
  if (/'[<>|=]?O\d*'/.test(text)) {
    throw arrayFault(
      { name },
      "is a pickled object array, which is never loaded because that can run code. Save it as plain numbers of one shape.",
    );
  }
  const [, order, letter, bytes] = /'descr':\s*'([<>|=]?)([fiub])(\d+)'/.exec(text) ?? [];
  const type = { kind: KINDS[letter], bytes: Number(bytes) };
  if (!isReadable(type)) throw arrayFault({ name }, "holds text, records or an unusual type, not plain numbers.");
  const lengths = /'shape':\s*\(([\d\s,L]*)\)/.exec(text);
  if (!lengths) throw arrayFault({ name }, "has a damaged header.");
  const shape = (lengths[1].match(/\d+/g) ?? []).map(Number);
  const columnMajor = /'fortran_order':\s*True/.test(text) && shape.length > 1;
  return { shape, type, bigEndian: order === ">", columnMajor, dataStart };
}

function openArray(name: string, member: ZipMember): StoredArray {
  const header = parseHeader(name, member.start());
  const { shape, type, dataStart } = header;
  const [held, needed] = [member.size - dataStart, sizeOf(shape) * type.bytes];
  if (held !== needed) {
    throw arrayFault(
      { name },
      `is truncated or damaged: it holds ${held} bytes, and shape ${describeShape(shape)} needs ${needed}.`,
    );
  }
  return {
    name,
    shape,
    type,
    read: (onBlock) => (needed === 0 ? Promise.resolve() : readRows(member, header, onBlock)),
  };
}

async function readRows(
  member: ZipMember,
  header: NpyHeader,
  onBlock: Parameters<StoredArray["read"]>[0],
): Promise<void> {
  const { shape, type } = header;
  const rowBytes = rowSizeOf(shape) * type.bytes;
  const rowsInBlock = Math.ceil(BLOCK_BYTES / rowBytes);
  // In Fortran order no row is complete before the last column, so the array is held whole.
  const block = Buffer.alloc(rowBytes * (header.columnMajor ? shape[0] : Math.min(shape[0], rowsInBlock)));
  let [toSkip, filled, row] = [header.dataStart, 0, 0];
  const flush = (): void => {
    const bytes = block.subarray(0, filled);
    if (header.bigEndian && type.bytes > 1)
      bytes[type.bytes === 2 ? "swap16" : type.bytes === 4 ? "swap32" : "swap64"]();
    if (header.columnMajor) passTransposed(decode(bytes, type), shape, rowsInBlock, onBlock);
    else onBlock(decode(bytes, type), row);
    row += filled / rowBytes;
    filled = 0;
  };
  await member.read((bytes) => {
    let offset = Math.min(toSkip, bytes.length);
    toSkip -= offset;
    while (offset < bytes.length) {
      if (filled === block.length) flush();
      const copied = bytes.copy(block, filled, offset);
      filled += copied;
      offset += copied;
    }
  });
  flush();
}

function passTransposed(
  values: ArrayLike<number>,
  shape: Shape,
  rowsInBlock: number,
  onBlock: Parameters<StoredArray["read"]>[0],
): void {
  // Where each row-major column starts, given that the first axis varies fastest.
  let starts = [0];
  let stride = shape[0];
  for (const length of shape.slice(1)) {
    starts = starts.flatMap((start) => Array.from({ length }, (_, index) => start + index * stride));
    stride *= length;
  }
  const size = starts.length;
  const block = new Float64Array(Math.min(rowsInBlock, shape[0]) * size);
  for (let first = 0; first < shape[0]; first += rowsInBlock) {
    const rows = Math.min(rowsInBlock, shape[0] - first);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < size; column++) block[row * size + column] = values[starts[column] + first + row];
    }
    onBlock(block.subarray(0, rows * size), first);
  }
}

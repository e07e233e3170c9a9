import { rowSizeOf } from "../dataset";
import { call, FLOAT, INTEGER, type Library, withBuffer, withLibrary } from "./hdf5";
import type { NumberType } from "./stored-array";

/** Small enough for the chunk cache that readers have by default. */
const CHUNK_BYTES = 2 ** 18;

export interface ArrayToWrite {
  readonly name: string;
  readonly shape: readonly number[];
  readonly type: NumberType;
  /** The values of rows `first` to `end − 1`, in a typed array of `type`. */
  rows(first: number, end: number): ArrayBufferView;
}

/** Writes a file of uncompressed arrays, replacing any at `path`. */
export function createHdf5(path: string, arrays: readonly ArrayToWrite[]): Promise<void> {
  return withLibrary((library) =>
    withClockStopped(() => {
      const file = call(() => library.open(path, library.H5F_ACC_TRUNC, false, -1, -1));
      try {
        for (const array of arrays) writeArray(library, file, array);
      } finally {
        call(() => library.close_file(file));
      }
    }),
  );
}

/**
 * HDF5 stamps each object with the time, which would give equal data a new identity at every write, and h5wasm has no
 * switch for it. `action` is synchronous, so no other code sees the stopped clock.
 */
function withClockStopped(action: () => void): void {
  const now = Reflect.get(Date, "now");
  Date.now = (): number => 0;
  try {
    action();
  } finally {
    Date.now = now;
  }
}

function writeArray(library: Library, file: bigint, array: ArrayToWrite): void {
  const { name, shape, type } = array;
  const rowBytes = rowSizeOf(shape) * type.bytes;
  const sliceRows = Math.min(shape[0], Math.ceil(CHUNK_BYTES / rowBytes));
  const extent = (rows: number): bigint[] => [rows, ...shape.slice(1)].map(BigInt);
  const header = {
    type: type.kind === "float" ? FLOAT : INTEGER,
    size: type.bytes,
    signed: type.kind === "int",
    littleEndian: true,
    vlen: false,
    total_size: 0,
    // h5wasm fills an array as it creates it, so this one starts empty and grows.
    shape: extent(0),
    maxshape: extent(shape[0]),
    chunks: extent(sliceRows),
  };
  withBuffer(library, sliceRows * rowBytes, (pointer) => {
    call(() => library.create_dataset(file, name, BigInt(pointer), header));
    call(() => library.resize_dataset(file, name, extent(shape[0])));
    const strides = shape.map(() => 1n);
    for (let row = 0; row < shape[0]; row += sliceRows) {
      const end = Math.min(row + sliceRows, shape[0]);
      const values = array.rows(row, end);
      library.HEAPU8.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), pointer);
      const offset = shape.map((_, axis) => BigInt(axis === 0 ? row : 0));
      call(() => library.set_dataset_data(file, name, extent(end - row), offset, strides, BigInt(pointer)));
    }
  });
}

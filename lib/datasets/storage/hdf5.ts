import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type * as H5wasm from "h5wasm/node" with { "resolution-mode": "import" };
import { messageOf } from "../../support/errors";
import { DatasetFault, rowSizeOf } from "../dataset";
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

export type Library = typeof H5wasm.Module;

/** HDF5's classes of data type. h5py stores booleans as an enumeration. */
export const [INTEGER, FLOAT, ENUMERATION] = [0, 1, 8];
/** WebAssembly's heap is small and never shrinks, so chunks taller than this are read in parts. */
const MAX_SLICE_BYTES = 128 * 2 ** 20;
const CALLS_BETWEEN_REOPENINGS = 200;

export interface Hdf5Group extends ArrayStore {
  readonly name: string;
  isGroup(key: string): boolean;
  group(key: string): Hdf5Group;
  /** A text attribute, if the group has it. */
  text(attribute: string): string | undefined;
}

let shared: Promise<Library> | undefined;

/** Starts HDF5 from h5wasm's factory. The package's entry point holds one instance that cannot be replaced. */
async function startLibrary(): Promise<Library> {
  const candidates = (require.resolve.paths("h5wasm") ?? []).map((folder) =>
    join(folder, "h5wasm/dist/node/hdf5_util.js"),
  );
  const factory = candidates.find((path) => existsSync(path));
  if (!factory) throw new Error("The package h5wasm is missing. Run npm ci.");
  const { default: start } = (await import(pathToFileURL(factory).href)) as { default: () => Promise<Library> };
  const library = await start();
  // By default a failed read only prints, and leaves whatever was in the buffer.
  library.activate_throwing_error_handler();
  library.insert_plugin_search_path(join(dirname(require.resolve("h5wasm-plugins")), "plugins"), 0);
  return library;
}

class LibraryError extends Error {}

/** Calls HDF5, reducing its error stack to the deepest cause. */
export function call<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const stack = messageOf(error);
    const causes = Array.from(stack.matchAll(/\(\): (.*)/g), (match) => match[1]);
    const filter = causes.find((cause) => cause.includes("required filter"));
    throw new LibraryError(filter ?? causes.at(-1) ?? stack.split("\n")[0], { cause: error });
  }
}

export async function withLibrary<T>(use: (library: Library) => T | Promise<T>): Promise<T> {
  try {
    return await use(await (shared ??= startLibrary()));
  } catch (error) {
    // An error inside HDF5 leaves handles open, through which it would serve this file's old content after a repair.
    if (error instanceof LibraryError) shared = undefined;
    throw error;
  }
}

/** HDF5 caches tens of kilobytes for each array that it has seen, until the file closes. So this reopens it now and then. */
class OpenFile {
  private handle?: bigint;
  private uses = 0;

  constructor(
    private readonly library: Library,
    private readonly path: string,
  ) {}

  /** Valid for one call. */
  id(): bigint {
    if (++this.uses % CALLS_BETWEEN_REOPENINGS === 0) this.close();
    return (this.handle ??= this.library.open(this.path, this.library.H5F_ACC_RDONLY, false, -1, -1));
  }

  close(): void {
    const { handle } = this;
    this.handle = undefined;
    if (handle !== undefined) call(() => this.library.close_file(handle));
  }
}

export async function readHdf5<T>(path: string, use: (root: Hdf5Group) => Promise<T>): Promise<T> {
  try {
    return await withLibrary(async (library) => {
      const file = new OpenFile(library, path);
      try {
        return await use(openGroup(library, file, ""));
      } finally {
        file.close();
      }
    });
  } catch (error) {
    if (!(error instanceof LibraryError)) throw error;
    if (error.message.includes("required filter")) {
      throw new DatasetFault(`its compression cannot be read (${error.message}). Save it with gzip or LZF.`);
    }
    throw new DatasetFault(`the HDF5 file is truncated or damaged (${error.message}). Download or write it again.`);
  }
}

function openGroup(library: Library, file: OpenFile, name: string): Hdf5Group {
  const keys = call(() => library.get_names(file.id(), `/${name}`, false));
  const present = new Set(keys);
  const pathOf = (key: string): string => (name ? `${name}/${key}` : key);
  const typeOf = (key: string): number =>
    present.has(key) ? call(() => library.get_type(file.id(), pathOf(key))) : -1;
  const group: Hdf5Group = {
    name,
    keys,
    isGroup: (key) => typeOf(key) === library.H5G_GROUP,
    group(key) {
      if (!present.has(key)) throw missingKey(pathOf(key), keys);
      if (!group.isGroup(key)) throw arrayFault({ name: pathOf(key) }, "must be a group.");
      return openGroup(library, file, pathOf(key));
    },
    array(key) {
      const slash = key.indexOf("/");
      if (slash >= 0) return group.group(key.slice(0, slash)).array(key.slice(slash + 1));
      if (!present.has(key)) throw missingKey(pathOf(key), keys);
      if (typeOf(key) !== library.H5G_DATASET)
        throw arrayFault({ name: pathOf(key) }, "is a group or a link, not an array.");
      return openArray(library, file, pathOf(key));
    },
    text: (attribute) => call(() => readText(library, file.id(), `/${name}`, attribute)),
  };
  return group;
}

function readText(library: Library, file: bigint, path: string, attribute: string): string | undefined {
  if (!library.get_attribute_names(file, path).includes(attribute)) return undefined;
  const { type, vlen, total_size: count } = library.get_attribute_metadata(file, path, attribute);
  if (type !== library.H5T_class_t.H5T_STRING.value || !vlen || count !== 1) return undefined;
  return withBuffer(library, 4, (pointer) => {
    library.get_attribute_data(file, path, attribute, BigInt(pointer));
    const text = library.UTF8ToString(new DataView(library.HEAPU8.buffer).getUint32(pointer, true));
    library.reclaim_vlen_memory(file, path, attribute, BigInt(pointer));
    return text;
  });
}

function openArray(library: Library, file: OpenFile, name: string): StoredArray {
  const header = call(() => library.get_dataset_metadata(file.id(), name));
  const kind = header.type === FLOAT ? "float" : header.signed ? "int" : "uint";
  const type: NumberType = { kind, bytes: header.size };
  if (![INTEGER, FLOAT, ENUMERATION].includes(header.type) || !isReadable(type)) {
    throw arrayFault({ name }, "holds text, records or encoded data, not plain numbers.");
  }
  if (header.virtual_sources)
    throw arrayFault({ name }, "is a virtual array, whose data lies in other files. Copy the data into this one.");
  const shape = header.shape ?? [];
  const rowBytes = rowSizeOf(shape) * type.bytes;
  // Whole chunks, because h5wasm forgets its chunk cache between reads and would unpack a split chunk twice.
  const chunkRows = Math.min(header.chunks?.[0] ?? 1, Math.ceil(MAX_SLICE_BYTES / rowBytes));
  const sliceRows = chunkRows * Math.ceil(BLOCK_BYTES / (chunkRows * rowBytes));
  return {
    name,
    shape,
    type,
    read(onBlock) {
      for (let row = 0; row < shape[0] && rowBytes > 0; row += sliceRows) {
        const rows = Math.min(sliceRows, shape[0] - row);
        const count = [rows, ...shape.slice(1)].map(BigInt);
        const offset = shape.map((_, axis) => BigInt(axis === 0 ? row : 0));
        const strides = shape.map(() => 1n);
        withBuffer(library, rows * rowBytes, (pointer) => {
          call(() => library.get_dataset_data(file.id(), name, count, offset, strides, BigInt(pointer)));
          onBlock(decode(library.HEAPU8.subarray(pointer, pointer + rows * rowBytes), type), row);
        });
      }
      return Promise.resolve();
    },
  };
}

export function withBuffer<T>(library: Library, bytes: number, use: (pointer: number) => T): T {
  const pointer = bytes < 2 ** 31 ? library._malloc(bytes) >>> 0 : 0;
  if (pointer === 0) throw new DatasetFault(`a slice of ${bytes} bytes is too large for the HDF5 library's memory.`);
  try {
    return use(pointer);
  } finally {
    library._free(pointer);
  }
}

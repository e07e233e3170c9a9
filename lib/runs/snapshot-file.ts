import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { writeAtomically } from "../support/atomic";
import { InputError } from "../support/errors";
import type { Snapshot, TypedArray } from "../support/snapshot";
import { DamagedFile, type Format, requireReadableVersion } from "./formats";

// The layout is in docs/runs.md: a preamble, a JSON header, the raw arrays, and the SHA-256 of all that.
const MAGIC = "RLREPLIC";
const PREAMBLE_BYTES = 16;
const CHECKSUM_BYTES = 32;
/** Node reads, writes and hashes under 2 GiB a call. */
const CHUNK_BYTES = 2 ** 26;
const ARRAY_TYPES = { Float32Array, Float64Array, Int32Array, Uint32Array, Uint8Array };

type ArrayType = keyof typeof ARRAY_TYPES;
interface Header {
  format: string;
  arrays: [ArrayType, number][];
  content: unknown;
}

export function writeSnapshotFile(file: string, format: Format, content: Snapshot): void {
  const arrays: TypedArray[] = [];
  const encoded = encode(content, arrays);
  const header: Header = {
    format: format.name,
    arrays: arrays.map((array) => [array[Symbol.toStringTag], array.length]),
    content: encoded,
  };
  const headerBytes = Buffer.from(JSON.stringify(header));
  const preamble = Buffer.alloc(PREAMBLE_BYTES, MAGIC);
  preamble.writeUInt32LE(format.version, 8);
  preamble.writeUInt32LE(headerBytes.length, 12);

  const chunks = [preamble, headerBytes, ...arrays.flatMap(chunksOf)];
  const hash = createHash("sha256");
  for (const chunk of chunks) hash.update(chunk);
  writeAtomically(file, [...chunks, hash.digest()]);
}

export function readSnapshotFile(file: string, format: Format): Snapshot {
  const descriptor = openSync(file, "r");
  try {
    return readOpenFile(descriptor, file, format);
  } finally {
    closeSync(descriptor);
  }
}

function readOpenFile(descriptor: number, file: string, format: Format): Snapshot {
  const hash = createHash("sha256");
  let remaining = fstatSync(descriptor).size;
  // Sizes are checked before anything is allocated, because a damaged header can name any size.
  const take = <Data extends TypedArray>(bytes: number, allocate: () => Data): Data => {
    if (!(bytes >= 0 && bytes <= remaining)) throw new DamagedFile(format, file, "it ends too early");
    remaining -= bytes;
    const data = allocate();
    for (const chunk of chunksOf(data)) {
      for (let filled = 0; filled < chunk.length;) {
        const count = readSync(descriptor, chunk, filled, chunk.length - filled, null);
        if (count === 0) throw new DamagedFile(format, file, "it ends too early");
        filled += count;
      }
      hash.update(chunk);
    }
    return data;
  };
  const takeBytes = (bytes: number): Buffer => take(bytes, () => Buffer.alloc(bytes));

  const preamble = takeBytes(PREAMBLE_BYTES);
  if (preamble.toString("latin1", 0, 8) !== MAGIC) throw new DamagedFile(format, file, `it does not begin as one`);
  requireReadableVersion(format, file, preamble.readUInt32LE(8));
  const header = parseHeader(takeBytes(preamble.readUInt32LE(12)));
  if (!header) throw new DamagedFile(format, file, "its header is unreadable");
  const arrays = header.arrays.map(([type, length]) =>
    take<TypedArray>(length * ARRAY_TYPES[type].BYTES_PER_ELEMENT, () => new ARRAY_TYPES[type](length)),
  );
  const checksum = hash.copy().digest();
  if (!takeBytes(CHECKSUM_BYTES).equals(checksum) || remaining > 0) {
    throw new DamagedFile(format, file, "its checksum does not match");
  }
  if (header.format !== format.name) throw new InputError(`${file} is a ${header.format}, not a ${format.name}.`);
  return decode(header.content, arrays);
}

function parseHeader(bytes: Buffer): Header | undefined {
  try {
    const header = JSON.parse(bytes.toString()) as Header;
    const isSound = header.arrays.every(([type, size]) => Object.hasOwn(ARRAY_TYPES, type) && Number.isInteger(size));
    return isSound ? header : undefined;
  } catch {
    return undefined;
  }
}

function chunksOf(array: TypedArray): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let start = 0; start < array.byteLength; start += CHUNK_BYTES) {
    chunks.push(
      new Uint8Array(array.buffer, array.byteOffset + start, Math.min(CHUNK_BYTES, array.byteLength - start)),
    );
  }
  return chunks;
}

/** Turns what JSON would lose into `{$array}` and `{$number}`. A real key that starts with `$` gains another. */
function encode(value: unknown, arrays: TypedArray[]): unknown {
  if (typeof value === "number") {
    if (Object.is(value, -0)) return { $number: "-0" };
    return Number.isFinite(value) ? value : { $number: String(value) };
  }
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (Array.isArray(value)) return Array.from(value, (item) => encode(item, arrays));
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (Object.hasOwn(ARRAY_TYPES, kind)) return { $array: arrays.push(value as TypedArray) - 1 };
  if (kind !== "Object")
    throw new Error(`A snapshot holds JSON and typed arrays, but save() gave a value of type ${kind}.`);
  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
  return Object.fromEntries(
    entries.map(([key, item]) => [key.startsWith("$") ? `$${key}` : key, encode(item, arrays)]),
  );
}

function decode(value: unknown, arrays: readonly TypedArray[]): Snapshot {
  if (typeof value !== "object" || value === null) return value as Snapshot;
  if (Array.isArray(value)) return value.map((item) => decode(item, arrays));
  if ("$array" in value) return arrays[value.$array as number];
  if ("$number" in value) return Number(value.$number);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key.replace(/^\$/, ""), decode(item, arrays)]));
}

import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { constants, crc32, createInflateRaw, inflateRawSync } from "node:zlib";
import { type Entry, fromRandomAccessReaderPromise, RandomAccessReader } from "yauzl";
import { InputError, messageOf } from "../../support/errors";
import { DatasetFault } from "../dataset";

const [STORED, DEFLATED] = [0, 8];
const PIECE_BYTES = 2 ** 18;

export interface ZipMember {
  readonly name: string;
  /** Its length when unpacked. */
  readonly size: number;
  /** At least its first few hundred bytes. */
  start(): Buffer;
  /** Passes all its bytes in order, then checks their CRC. */
  read(onBytes: (bytes: Buffer) => void): Promise<void>;
}

/** Synchronous, because a folder of episodes means many tiny reads, each far cheaper than a trip to the thread pool. */
class FileReader extends RandomAccessReader {
  constructor(private readonly file: number) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null) => void,
  ): void {
    const complete = readSync(this.file, buffer, offset, length, position) === length;
    queueMicrotask(() => done(complete ? null : new Error("the file ends early")));
  }
}

function damaged(error: unknown): Error {
  if (error instanceof InputError) return error;
  const cause = messageOf(error).split(". ")[0];
  return new DatasetFault(`the zip archive is truncated or damaged (${cause}). Download or write it again.`);
}

export async function readZip<T>(path: string, use: (members: readonly ZipMember[]) => Promise<T>): Promise<T> {
  const file = openSync(path, "r");
  try {
    const members: ZipMember[] = [];
    try {
      const zip = await fromRandomAccessReaderPromise(new FileReader(file), fstatSync(file).size, { autoClose: false });
      for await (const entry of zip.eachEntry()) {
        const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
        members.push(openMember(file, entry, fileDataStart));
      }
    } catch (error) {
      throw damaged(error);
    }
    return await use(members);
  } finally {
    closeSync(file);
  }
}

function openMember(file: number, entry: Entry, dataStart: number): ZipMember {
  const { fileName: name, compressedSize, uncompressedSize: size, compressionMethod: method } = entry;
  const packed = (offset: number, most: number): Buffer => {
    if (entry.isEncrypted() || (method !== STORED && method !== DEFLATED)) {
      throw new DatasetFault(
        `${JSON.stringify(name)} is encrypted or not packed as NumPy packs it. Save it with numpy.savez.`,
      );
    }
    const bytes = Buffer.allocUnsafe(Math.min(most, compressedSize - offset));
    return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, dataStart + offset));
  };
  function* pieces(): Generator<Buffer> {
    for (let offset = 0; offset < compressedSize; offset += PIECE_BYTES) yield packed(offset, PIECE_BYTES);
  }
  return {
    name,
    size,
    start() {
      try {
        const bytes = packed(0, 1024);
        return method === STORED ? bytes : inflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });
      } catch (error) {
        throw damaged(error);
      }
    },
    async read(onBytes) {
      let [checksum, length] = [0, 0];
      const take = (bytes: Buffer): void => {
        length += bytes.length;
        if (length > size) throw new Error(`${JSON.stringify(name)} is longer than it declares`);
        checksum = crc32(bytes, checksum);
        onBytes(bytes);
      };
      try {
        if (method === STORED) for (const piece of pieces()) take(piece);
        else if (size <= 4 * PIECE_BYTES) {
          take(inflateRawSync(packed(0, compressedSize), { maxOutputLength: size + 1, chunkSize: size + 64 }));
        } else {
          const inflate = createInflateRaw({ chunkSize: PIECE_BYTES });
          // Kept aside, because leaving the loop early makes the pipeline report only that it was aborted.
          let fault: unknown;
          await pipeline(pieces, inflate, async (unpacked: AsyncIterable<Buffer>) => {
            for await (const bytes of unpacked) {
              try {
                take(bytes);
              } catch (error) {
                fault = error;
                throw error;
              }
            }
          }).catch((error: unknown) => {
            throw fault ?? error;
          });
        }
        if (length !== size || checksum !== entry.crc32) throw new Error(`${JSON.stringify(name)} fails its checksum`);
      } catch (error) {
        throw damaged(error);
      }
    },
  };
}

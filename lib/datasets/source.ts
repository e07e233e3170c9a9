import { createHash } from "node:crypto";
import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Dataset, DatasetFault, type LoadOptions } from "./dataset";
import { readExorl } from "./formats/exorl";
import { readD4rl, readOgbench } from "./formats/flat";
import { minariEpisodes, readMinari } from "./formats/minari";
import { byNumber } from "./formats/parts";
import { readRobomimic, robomimicDemos } from "./formats/robomimic";
import { readHdf5 } from "./storage/hdf5";
import { readNpz } from "./storage/npz";

const MINARI_DATA = "main_data.hdf5";
const ARROW =
  'it is in the Arrow or Parquet format, which cannot be read. Have Minari save it with data_format="hdf5".';
const FORMATS = "Datasets are HDF5 files (D4RL, Minari, Robomimic) or npz files (OGBench, ExORL).";

/** The files behind a path that the user gave. */
export type Source =
  | { readonly kind: "hdf5"; readonly file: string; readonly metadata?: string }
  | { readonly kind: "npz"; readonly file: string }
  | { readonly kind: "episodes"; readonly files: readonly string[] };

export function findSource(path: string): Source {
  const status = statSync(path);
  if (status.isDirectory()) return folderSource(path);
  if (!status.isFile()) throw new DatasetFault("it is not a regular file. Save the data to one first.");
  if (status.size === 0) throw new DatasetFault("the file is empty.");
  const start = textAt(path, 0, 64);
  if (start.startsWith("PK")) return { kind: "npz", file: path };
  // HDF5 allows a block of 512, 1024, 2048, … bytes of anything before its signature.
  for (let offset = 0; offset < status.size; offset = Math.max(512, 2 * offset)) {
    if (textAt(path, offset, 8) !== "\x89HDF\r\n\x1a\n") continue;
    const metadata = join(dirname(path), "metadata.json");
    return {
      kind: "hdf5",
      file: path,
      metadata: basename(path) === MINARI_DATA && existsSync(metadata) ? metadata : undefined,
    };
  }
  throw new DatasetFault(describeForeign(start));
}

function describeForeign(start: string): string {
  if (/^(ARROW1|PAR1)/.test(start)) return ARROW;
  if (start[0] === "\x80" && start.charCodeAt(1) <= 5)
    return `it is a pickle, which is never loaded because that can run code. ${FORMATS}`;
  if (start.startsWith("\x93NUMPY")) return `it is a single NumPy array. ${FORMATS}`;
  if (start.startsWith("\x1f\x8b")) return "it is a gzip archive. Unpack it first.";
  if (start.startsWith("version https://git-lfs")) return "it is a Git LFS pointer, not the data. Run git lfs pull.";
  return `its format is not recognised. ${FORMATS}`;
}

function textAt(path: string, offset: number, length: number): string {
  const file = openSync(path, "r");
  try {
    const bytes = Buffer.alloc(length);
    return bytes.toString("latin1", 0, readSync(file, bytes, 0, length, offset));
  } finally {
    closeSync(file);
  }
}

function folderSource(path: string): Source {
  for (const folder of [path, join(path, "data"), join(path, "buffer")]) {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) continue;
    const names = readdirSync(folder);
    if (names.includes(MINARI_DATA)) return findSource(join(folder, MINARI_DATA));
    if (names.includes("metadata.json") && names.includes("0")) throw new DatasetFault(ARROW);
    const episodes = names.filter((name) => name.endsWith(".npz") && !name.startsWith(".")).sort(byNumber);
    if (episodes.length > 0) return { kind: "episodes", files: episodes.map((name) => join(folder, name)) };
  }
  throw new DatasetFault(`the folder holds neither Minari's data/${MINARI_DATA} nor ExORL's .npz episodes.`);
}

/** Tells the formats apart by the keys that a file holds. */
export function readSource(source: Source, name: string, options: LoadOptions): Promise<Dataset> {
  switch (source.kind) {
    case "episodes":
      return readExorl(source.files, name, options);
    case "hdf5":
      return readHdf5(source.file, (root) => {
        if (minariEpisodes(root).length > 0) return readMinari(root, source.metadata, name, options);
        if (robomimicDemos(root).length > 0) return readRobomimic(root, name, options);
        return readD4rl(root, name, options);
      });
    case "npz":
      return readNpz(source.file, (store) => {
        const has = (key: string): boolean => store.keys.includes(key);
        if (store.keys.length === 0)
          throw new DatasetFault("it is a zip archive without NumPy arrays. If it holds a dataset, unpack it first.");
        if (has("observation")) return readExorl([source.file], name, options);
        const isD4rl = has("timeouts") || (has("rewards") && !has("masks"));
        return (isD4rl ? readD4rl : readOgbench)(store, name, options);
      });
  }
}

const fileHashes = new Map<string, string>();

/** A hash of every byte that decides the dataset, whatever the files are called and wherever they lie. */
export function hashSource(source: Source): string {
  const files = source.kind === "episodes" ? [...source.files] : [source.file];
  if (source.kind === "hdf5" && source.metadata) files.push(source.metadata);
  const hashes = files.map(hashFile);
  return hashes.length === 1 ? hashes[0] : createHash("sha256").update(hashes.join()).digest("hex");
}

function hashFile(path: string): string {
  // A sweep asks for the same gigabyte once for each run.
  const { dev, ino, size, mtimeMs, ctimeMs } = statSync(path);
  const version = [path, dev, ino, size, mtimeMs, ctimeMs].join();
  const known = fileHashes.get(version);
  if (known) return known;
  const hash = createHash("sha256");
  const bytes = Buffer.allocUnsafe(Math.min(size + 1, 2 ** 20));
  const file = openSync(path, "r");
  try {
    for (let length = readSync(file, bytes); length > 0; length = readSync(file, bytes))
      hash.update(bytes.subarray(0, length));
  } finally {
    closeSync(file);
  }
  const digest = hash.digest("hex");
  // File times are coarse, so a file written just now could change again without showing it.
  if (Date.now() - ctimeMs > 2000) fileHashes.set(version, digest);
  return digest;
}

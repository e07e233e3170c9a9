import { readFileSync, statSync } from "node:fs";
import { extname } from "node:path";
import { InputError, messageOf } from "./errors";

const LARGEST_TEXT_FILE_MB = 64;

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and turns every kind of line end into "\n". */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = detectEncoding(bytes);
  const unreadable = new InputError(`${name} is not text in UTF-8 or UTF-16. Save it as UTF-8.`);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw unreadable;
  }
  if (text.includes("\0")) throw unreadable;
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n?/g, (end) => (end.endsWith("\n") ? "\n" : "\n".repeat(end.length)));
}

function detectEncoding(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Text in UTF-8 has no zero bytes, while UTF-16 has one in every ASCII character.
  const zeros = [0, 0];
  for (let index = 0; index < bytes.length; index++) if (bytes[index] === 0) zeros[index % 2]++;
  if (zeros[0] + zeros[1] === 0) return "utf-8";
  return zeros[1] >= zeros[0] ? "utf-16le" : "utf-16be";
}

/** Reads a text file that a user gave us, however it was saved. */
export function readText(file: string): string {
  let bytes: Uint8Array | undefined;
  try {
    if (statSync(file).size <= LARGEST_TEXT_FILE_MB * 2 ** 20) bytes = readFileSync(file);
  } catch (error) {
    const reasons: Record<string, string> = { ENOENT: "there is no such file", EISDIR: "it is a folder" };
    const reason = reasons[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new InputError(`Cannot read ${file}: ${reason}. Check the path.`);
  }
  if (!bytes) throw new InputError(`${file} is over ${LARGEST_TEXT_FILE_MB} MB, too large for text. Check the path.`);
  return decodeText(bytes, file);
}

/** Reads one mapping of names to values from a JSON or YAML file. */
export async function readMapping(file: string): Promise<Record<string, unknown>> {
  const { parseDocument } = await import("yaml");
  // Editors allow whole-line comments in JSON.
  const text = readText(file).replace(/^[ \t]*\/\/.*$/gm, "");
  const language = extname(file).toLowerCase() === ".json" ? "JSON" : "JSON or YAML";
  // YAML contains JSON, and unlike JSON.parse its parser refuses a name that is given twice.
  const document = parseDocument(text);
  let value: unknown;
  try {
    const problem = document.errors[0] ?? document.warnings[0];
    if (problem) throw problem;
    value = document.toJS();
  } catch (error) {
    const reason = messageOf(error).split("\n")[0].replace(/:$/, "");
    throw new InputError(`${file} is not valid ${language}: ${reason}. Correct the file.`);
  }
  if (value === null) throw new InputError(`${file} is empty. Write its settings, or leave it out.`);
  if (typeof value !== "object" || Array.isArray(value)) {
    throw new InputError(`${file} must hold names with values, such as {"steps": 1000} or "steps: 1000".`);
  }
  return value as Record<string, unknown>;
}

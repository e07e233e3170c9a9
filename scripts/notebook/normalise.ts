// What makes two executions of a notebook give the same file.
import { type Cell, type Multiline, type Notebook, type Output, linesOf, textOf } from "./document";
import { KERNEL } from "./jupyter";

const LANGUAGE = {
  codemirror_mode: { mode: "typescript", name: "javascript", typescript: true },
  file_extension: ".ts",
  mimetype: "text/typescript",
  name: "typescript",
};

/** What an install prints on a first run only. */
const INSTALL_NOTICE = /^(Installing|Reinstalling|Waiting for another install of) the "[^"]+" packages.*\n/gm;

/** The notebook without a trace of any execution, and with an id on every cell. */
export function cleared(notebook: Notebook): Notebook {
  const ids = new Set<string>();
  const cells = notebook.cells.map((cell, index): Cell => {
    let id = cell.id ?? `cell-${index + 1}`;
    while (ids.has(id)) id += "-2";
    ids.add(id);
    const { execution: _times, trusted: _trusted, ...metadata } = cell.metadata ?? {};
    return { ...cell, id, metadata, ...(cell.cell_type === "code" && { execution_count: null, outputs: [] }) };
  });
  const metadata = { ...notebook.metadata, kernelspec: KERNEL, language_info: LANGUAGE };
  return { cells, metadata, nbformat: 4, nbformat_minor: 5 };
}

/** Where one write ended and the next began is an accident of timing. */
function withStreamsJoined(outputs: readonly Output[]): Output[] {
  const joined: Output[] = [];
  for (const output of outputs) {
    const last = joined.at(-1);
    if (output.output_type !== "stream") joined.push(output);
    else if (last && last.name === output.name) last.text = textOf(last.text ?? "") + textOf(output.text ?? "");
    else joined.push({ ...output });
  }
  return joined;
}

/**
 * `source` with the outputs of `executed`, less progress bars and this machine's paths.
 * @param folders what to write in place of each folder's path
 */
export function withOutputs(source: Notebook, executed: Notebook, folders: ReadonlyMap<string, string>): Notebook {
  const paths = [...folders.keys()].filter((path) => path.length > 3).sort((a, b) => b.length - a.length);
  const alternatives = paths.map((path) => path.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|") || "(?!)";
  const anyPath = new RegExp(`(?<![\\w.])(?:${alternatives})(?![\\w-])`, "g");
  const portable = (text: string): string[] => linesOf(text.replace(anyPath, (path) => folders.get(path) ?? path));

  const normalised = (output: Output): Output[] => {
    if (output.output_type === "stream") {
      const text = textOf(output.text ?? "").replace(INSTALL_NOTICE, "");
      // As on a terminal, a carriage return starts its line again.
      const shown = text.replaceAll("\r\n", "\n").replace(/(?<=^|\n)[^\n]*\r(?=[^\r\n])/g, "");
      return shown === "" ? [] : [{ ...output, text: portable(shown) }];
    }
    const data = Object.entries(output.data ?? {}).map(([type, value]): [string, unknown] => [
      type,
      type.startsWith("text/") ? portable(textOf(value as Multiline)) : value,
    ]);
    return [{ ...output, data: Object.fromEntries(data) }];
  };

  const cells = source.cells.map((cell, index) => {
    if (cell.cell_type !== "code") return cell;
    const { execution_count, outputs = [] } = executed.cells[index];
    const lasting = outputs.filter((output) => !output.metadata?.transient);
    return { ...cell, execution_count, outputs: withStreamsJoined(lasting).flatMap(normalised) };
  });
  return { ...source, cells };
}

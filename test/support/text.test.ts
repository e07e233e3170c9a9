import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { decodeText, readMapping } from "../../lib/support/text";
import { scratchFolder } from "./command";

const encodings = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
};

test("settings read the same in every encoding, with any line ends, with or without a byte-order mark", async (t) => {
  const folder = scratchFolder(t);
  const files = {
    "a.json": '// tuned\n{\n\t"rate": 3e-4,\n\t"hidden": [64, 64],\n\t"name": "εz"\n}\n',
    "a.yaml": "# λ\nrate: 3e-4\nhidden:\n  - 64\n  - 64\nname: εz\n",
  };
  for (const [name, text] of Object.entries(files)) {
    for (const [encoding, encode] of Object.entries(encodings)) {
      for (const mark of ["", "\uFEFF"]) {
        for (const end of ["\n", "\r\n", "\r"]) {
          writeFileSync(join(folder, name), encode(mark + text.replaceAll("\n", end)));
          const expected = { rate: 0.0003, hidden: [64, 64], name: "εz" };
          assert.deepEqual(
            await readMapping(join(folder, name)),
            expected,
            JSON.stringify([name, encoding, mark, end]),
          );
        }
      }
    }
  }
});

test("what cannot be read without guessing is refused, in one line", async (t) => {
  assert.throws(() => decodeText(Buffer.from("café: 1", "latin1"), "a.yaml"), /a\.yaml is not text in UTF-8/);
  const folder = scratchFolder(t);
  const file = join(folder, "a.json");
  await assert.rejects(readMapping(file), /no such file/);
  await assert.rejects(readMapping(folder), /is a folder/);
  for (const [text, message] of [
    ['{"steps": 1, "steps": 2}', /unique.*line 1/],
    ['{"steps": 1', /not valid JSON/],
    ["", /is empty/],
    ["[1, 2]", /names with values/],
    ["steps=3", /names with values/],
  ]) {
    writeFileSync(file, text);
    await assert.rejects(readMapping(file), (error) => message.test(error.message) && !error.message.includes("\n"));
  }
});

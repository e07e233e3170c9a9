import assert from "node:assert/strict";
import { test } from "node:test";
import { formatInterval, formatNumber, showTable, tableOf, toCsv, toFrame, toMarkdown } from "../../lib/report";
import { createProgressDisplay } from "../../lib/report/progress";
import { sourceOf } from "../../lib/report/source";
import { contentsOf, scratchFolder, useEnvironment } from "../support/command";

test("numbers read well at every size", () => {
  const values = [0.91949, -1234.56, 99.96, 250000, 1.5e-7, -0, -Infinity, NaN];
  assert.deepEqual(
    values.map((value) => formatNumber(value)),
    ["0.919", "−1235", "100", "250,000", "1.50e−7", "0", "−∞", "NaN"],
  );
  assert.equal(formatInterval(-0.001, -0.5, 12345.678901, 2), "0.00 [−0.50, 12,345.68]");
});

test("text stays text in Markdown and CSV, and CSV keeps every digit", () => {
  for (const [cell, markdown, csv] of [
    ["a|b\\", "a\\|b\\\\", "a|b\\"],
    ["<b>&", "&lt;b&gt;&amp;", "<b>&"],
    ["[x](y) *z* _u_ a_b", "[x\\](y) \\*z\\* \\_u\\_ a_b", "[x](y) *z* _u_ a_b"],
    ['=SUM(1,"2")', '=SUM(1,"2")', `"'=SUM(1,""2"")"`],
    ["@a\r\nb", "@a<br>b", `"'@a\r\nb"`],
    [-0.123456, "−0.123", "-0.123456"],
    [null, "–", '""'],
    [{ markdown: "**a|b**", text: "a|b" }, "**a\\|b**", "a|b"],
  ]) {
    const table = { columns: ["h"], rows: [[cell]] };
    assert.equal(toMarkdown(table).split("\n")[2], `| ${markdown} |`);
    assert.equal(toCsv(table), `h\n${csv}\n`);
  }
  assert.throws(() => toCsv({ columns: ["a"], rows: [[1, 2]] }), /Row 1 has 2 cells/);
});

test("a frame computes on a table's values", () => {
  const frame = toFrame(
    tableOf([
      { method: "UTE", score: 1 },
      { method: "DDQN", score: 4 },
    ]),
  );
  assert.equal(frame.column("score").mean(), 2.5);
});

test("only named tables are saved, each name once and within the folder", (t) => {
  const folder = scratchFolder(t);
  useEnvironment(t, { REPLICATE_FIGURES: folder });
  const printed = t.mock.method(console, "log", () => {});
  const table = tableOf([{ a: 1 }]);
  showTable(table);
  showTable("one", table);
  assert.throws(() => showTable("One", table), /Two outputs are named/);
  assert.throws(() => showTable("../two", table), /cannot name a file/);
  assert.deepEqual(contentsOf(folder), { "one.csv": "a\n1\n", "one.md": "| a |\n| ---: |\n| 1 |\n" });
  assert.equal(printed.mock.callCount(), 2);
});

test("a declaration is quoted whole, with its doc comment", () => {
  assert.match(
    sourceOf("lib/report/format.ts", "formatPercent"),
    /^\/\*\* 0\.25 as .*\nexport function formatPercent.*\n.*\n}$/,
  );
  assert.match(sourceOf("lib/report/table.ts", "toCsv.field"), /^const field = [^]*\n};$/);
  assert.throws(() => sourceOf("lib/report/format.ts", "formatPercnt"), /Did you mean "formatPercent"/);
});

test("progress is throttled to plain lines in a log, and redrawn within the width of a terminal", (t) => {
  t.mock.timers.enable({ apis: ["Date"] });
  useEnvironment(t, { TERM: "xterm" });
  const drawn = (stream) => {
    const writes = [];
    const display = createProgressDisplay({ ...stream, write: (text) => writes.push(text) });
    for (let done = 0; done <= 20; done++, t.mock.timers.tick(700)) {
      display.update({ label: "ute", done, total: 20, fraction: done / 20, secondsLeft: 13 * (20 - done) });
    }
    display.close();
    return writes;
  };
  assert.deepEqual(drawn({}), [
    "ute 0% (0/20), 4 min 20 s left\n",
    "ute 75% (15/20), 1 min 05 s left\n",
    "ute 100% (20/20)\n",
  ]);
  const terminal = drawn({ isTTY: true, columns: 20 });
  assert.equal(terminal.pop(), "\n");
  assert.equal(terminal.length, 21);
  assert.ok(terminal.every((text) => text.startsWith("\r") && text.replace("\x1b[K", "").length <= 20));
});

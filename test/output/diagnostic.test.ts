import type { Diagnostic } from "../../src/diagnostics/diagnostic.js";
import { PLAIN } from "../../src/output/colours.js";
import { renderDiagnostic, renderShort } from "../../src/output/diagnostic.js";
import { Progress } from "../../src/output/progress.js";
import { linesByFile } from "../../src/output/snippet.js";
import { jsonText } from "../../src/output/text.js";
import { Lines } from "../../src/source/lines.js";

function spanOf(file: string, text: string, part: string) {
  return new Lines(file, text).span(text.indexOf(part), text.indexOf(part) + part.length);
}

function render(files: Record<string, string>, diagnostic: Partial<Diagnostic> & Pick<Diagnostic, "span">) {
  const sources = Object.entries(files).map(([path, text]) => ({ path, text, packaged: false, imports: [] }));
  return renderDiagnostic(
    { severity: "error", code: "a.b", message: "wrong", ...diagnostic },
    linesByFile(sources),
    PLAIN,
  );
}

test("every field is shown", () => {
  const a = `x := 1;${"\n".repeat(10)}  call(x);`;
  const b = "requires x |-> 0";
  const text = render(
    { "a.spr": a, "b.spr": b },
    {
      span: spanOf("a.spr", a, "call(x)"),
      related: [{ span: spanOf("b.spr", b, "x |-> 0"), message: "required here" }],
      crash: {
        point: { span: spanOf("a.spr", a, "x := 1"), message: "here" },
        cells: [{ name: "x", value: "lost" }],
      },
      conjunct: "x |->\n    0",
      rule: "HT-CALL",
      values: [{ name: "n", value: "-1" }],
      help: ["flush it"],
    },
  );
  expect(text).toBe(`error[a.b]: wrong
  --> a.spr:11:3
   |
 1 | x := 1;
   | ------ a crash here
...
11 |   call(x);
   |   ^^^^^^^
   |
  ::: b.spr:1:10
   |
 1 | requires x |-> 0
   |          ------- required here
   |
   = conjunct: x |-> 0
   = rule: HT-CALL
   = values: n = -1
   = after the crash: x = lost
   = help: flush it
`);
});

test("carets stand under their text after tabs and wide characters", () => {
  const a = "\t/* 日本 e\u0301 😀 */ bad";
  expect(render({ a }, { span: spanOf("a", a, "bad") })).toContain(`\n  | ${" ".repeat(4 + 16)}^^^\n`);
});

test("a very long line is cut down to the part that matters", () => {
  const a = `${"x ".repeat(50_000)}bad${" y".repeat(50_000)}`;
  const [line, carets] = render({ a }, { span: spanOf("a", a, "bad") })
    .split("\n")
    .slice(3);
  expect(line.length).toBeLessThan(200);
  expect(carets.indexOf("^^^")).toBe(line.indexOf("bad"));
});

test("no control character of a user's reaches the terminal", () => {
  const evil = "\x1b[2J\x07\x9b\u202e";
  const span = spanOf(`${evil}\n`, evil, evil);
  const named = [{ name: evil, value: evil }];
  const diagnostic = {
    span,
    message: evil,
    conjunct: evil,
    help: [evil],
    values: named,
    related: [{ span, message: evil }],
  };
  const short = renderShort({ severity: "error", code: "a.b", ...diagnostic });
  for (const text of [render({ [span.file]: evil }, diagnostic), short, jsonText(diagnostic)]) {
    expect(text.replaceAll("\n", "")).toMatch(/^[ -~]+$/);
  }
  expect(short.split("\n")).toHaveLength(2);
  expect(JSON.parse(jsonText(diagnostic))).toEqual(diagnostic);
});

test("JSON gives large integers exactly", () => {
  expect(jsonText([-(2n ** 70n), "12"])).toBe('[\n  -1180591620717411303424,\n  "12"\n]\n');
});

test.each([true, false])("progress shows for a long run only, and only on a terminal (%s)", (isTTY) => {
  jest.useFakeTimers();
  jest.replaceProperty(process, "env", { TERM: "xterm" });
  const written: string[] = [];
  const progress = new Progress({ isTTY, columns: 20, write: (text) => written.push(text) });
  progress.update("a.spr: 1 of 20 declarations");
  jest.advanceTimersByTime(900);
  expect(written).toEqual([]);
  jest.advanceTimersByTime(100);
  progress.stop();
  expect(written).toEqual(isTTY ? ["\r\x1b[K1 s  a.spr: 1 of 20", "\r\x1b[K"] : []);
  jest.useRealTimers();
  jest.restoreAllMocks();
});

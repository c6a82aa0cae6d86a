import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { packageRoot } from "../../src/source/package-root.js";
import { decode } from "../../src/source/decode.js";
import { tokenize } from "../../src/syntax/lexer.js";
import { load, loadRules } from "../checker/support.js";

/** `SPIREA_FUZZ=50` runs fifty times as many cases, and `SPIREA_SEED` picks others. */
const scale = Number(process.env.SPIREA_FUZZ ?? 1);
const seed = Number(process.env.SPIREA_SEED ?? 1);

function expectSane({ program, diagnostics, sources }: ReturnType<typeof load>) {
  expect(program === undefined).toBe(diagnostics.length > 0);
  for (const { code, span } of diagnostics) {
    expect(code).toMatch(/^[a-z]+\.[a-z-]+$/);
    const { text } = sources.find((source) => source.path === span.file)!;
    expect(0 <= span.start && span.start <= span.end && span.end <= text.length).toBe(true);
  }
  const own = program && [
    program.decls.filter(({ span }) => span.file === program.root),
    program.table.custom && program.table,
  ];
  expect(JSON.stringify(own ?? "")).not.toContain('"name":"?"');
}

describe.each([
  ["a program", load, join(__dirname, "../checker/tour.spr")],
  ["a table", loadRules, join(packageRoot(), "logic/base.rules")],
])("%s gives a result or located errors", (_, run, path) => {
  test("from any bytes", () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 60 }), (bytes) => expectSane(run(decode(bytes).text))),
      {
        seed,
        numRuns: 200 * scale,
      },
    );
  });

  test("after tokens are deleted, copied or replaced", () => {
    const tokens = tokenize(readFileSync(path, "utf8"));
    const place = fc.noBias(fc.nat(tokens.length - 1));
    const edit = fc.tuple(
      fc.constantFrom("delete", "insert", "replace", "rename", "rename", "rename"),
      place,
      place,
    );
    const names = tokens.filter(({ kind }) => kind === "NAME");
    const codes = new Set<string>();
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
        const texts = tokens.map((token, i) => (tokens[i - 1]?.end === token.start ? "" : " ") + token.text);
        for (const [kind, at, from] of edits) {
          // A name in place of a name gets past the parser, and so tries the checker.
          if (kind === "rename")
            texts[tokens.indexOf(names[at % names.length]!)] = ` ${names[from % names.length]!.text}`;
          else
            texts[at] =
              kind === "delete" ? "" : ` ${tokens[from]!.text} ${kind === "insert" ? texts[at] : ""}`;
        }
        const loaded = run(texts.join(""));
        expectSane(loaded);
        for (const { code } of loaded.diagnostics) codes.add(code);
      }),
      { seed, numRuns: 200 * scale, endOnFailure: true },
    );
    expect([...codes]).toEqual(
      expect.arrayContaining(["syntax.unexpected", "name.unknown", "type.mismatch"]),
    );
  });
});

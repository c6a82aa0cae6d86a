import fc from "fast-check";
import { decode, encode } from "../../src/source/decode.js";
import { Lines } from "../../src/source/lines.js";

const TEXT = "// naïve 😀\r\nmain { check true ∗ true; }\r\n";
const little = (text) => Buffer.from(text, "utf16le");

test.each([
  ["utf-8", false, Buffer.from(TEXT)],
  ["utf-8", true, Buffer.from(`\ufeff${TEXT}`)],
  ["utf-16le", false, little(TEXT)],
  ["utf-16le", true, little(`\ufeff${TEXT}`)],
  ["utf-16be", false, little(TEXT).swap16()],
  ["utf-16be", true, little(`\ufeff${TEXT}`).swap16()],
])("%s, with a mark: %s", (encoding, bom, bytes) => {
  expect(decode(bytes)).toEqual({ text: TEXT, encoding, bom, lineEnd: "\r\n" });
});

test("stray bytes leave the UTF-8 around them intact, and survive an edit", () => {
  const bytes = Buffer.concat([Buffer.from("// caf\xe9\n", "latin1"), Buffer.from("x ↦ 1\n")]);
  const decoded = decode(bytes);
  expect(decoded).toMatchObject({ encoding: "legacy", text: "// caf\udce9\nx ↦ 1\n" });
  const edited = encode({ ...decoded, text: `${decoded.text}fence;` });
  expect(Buffer.from(edited)).toEqual(Buffer.concat([bytes, Buffer.from("fence;")]));
});

test.each([
  ["", "\n"],
  ["a\rb\rc\n", "\r"],
  ["a\r\nb\nc\n", "\n"],
])("the commonest line end of %j is %j", (text, lineEnd) => {
  expect(decode(Buffer.from(text)).lineEnd).toBe(lineEnd);
});

test("encoding undoes decoding, for any bytes", () => {
  const pieces = [
    [0xff, 0xfe],
    [0xfe, 0xff],
    [0xef, 0xbb, 0xbf],
    [0],
    [0xed, 0xb2, 0x80],
    [0xf0, 0x9f, 0x92, 0x80],
  ];
  const piece = fc.oneof(fc.constantFrom(...pieces), fc.array(fc.nat(255), { maxLength: 4 }));
  fc.assert(
    fc.property(fc.array(piece), (parts) => {
      const bytes = Buffer.from(parts.flat());
      return bytes.equals(encode(decode(bytes)));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("lines end in LF, CRLF or CR, and a column is a character", () => {
  const text = "a\r\n\t😀b\rc\n";
  const lines = new Lines("f", text);
  const start = text.indexOf("b");
  expect(lines.span(start, text.indexOf("c") + 1)).toMatchObject({
    line: 2,
    column: 3,
    endLine: 3,
    endColumn: 2,
  });
  expect(lines.offset(2, 3)).toBe(start);
  expect(lines.offset(1, 99)).toBe(1);
  expect([1, 2, 3, 4].map((line) => lines.text(line))).toEqual(["a", "\t😀b", "c", ""]);
});

import fc from "fast-check";
import { applyEdits, carryOut, coalesce, trace } from "../../src/advise/edits.js";
import { findSlots } from "../../src/advise/places.js";
import { ABSENT, PRESENT, SYNC, type Slot, type Strength } from "../../src/advise/slots.js";
import { tokenize } from "../../src/syntax/lexer.js";
import { loadSource } from "../support/verify.js";

const GLOBALS =
  "global x: ref<int> = 0; global y: atomic<int> = 0; global o: ref<Option<ref<int>>> = None;\n";

function slotsOf(text: string) {
  const { program, diagnostics } = loadSource(text);
  if (!program) throw new Error(`${diagnostics[0]?.message}\n${text}`);
  return findSlots(program, text);
}

function changed(main: string, pick: (slot: Slot) => Strength | undefined) {
  const slots = slotsOf(GLOBALS + main);
  const plan = new Map(slots.map((slot) => [slot, pick(slot) ?? slot.original]));
  return carryOut(GLOBALS + main, slots, plan).text.slice(GLOBALS.length);
}

const flushWrites = (slot: Slot) =>
  slot.kind === "proposed" && slot.operation === "flush" && slot.origin === "written" ? PRESENT : undefined;
const removeAll = (slot: Slot) => (slot.kind === "existing" ? ABSENT : undefined);

test.each([
  ["main {\n    x := 1;\n}", "main {\n    x := 1;\n    flush x;\n}"],
  ["main {\r\n\tx := 1; // why\r\n}", "main {\r\n\tx := 1; // why\r\n\tflush x;\r\n}"],
  ["main {\r  x := 1\r}", "main {\r  x := 1;\r  flush x;\r}"],
  ["main {\n  x := 1; /* a\n  b */\n}", "main {\n  x := 1; /* a\n  b */\n  flush x;\n}"],
  ["main {\n  x :=\n      1;\n}", "main {\n  x :=\n      1;\n  flush x;\n}"],
  ["main { x := 1; let a = 2; }", "main { x := 1; flush x; let a = 2; }"],
  ["main {x := 1}", "main {x := 1; flush x; }"],
  ["main { x := 1;\n       let a = 2; }", "main { x := 1;\n       flush x;\n       let a = 2; }"],
  ["main {\n\tif cas(y, 0, 1) {\n\t}\n}", "main {\n\tif cas(y, 0, 1) {\n\t\tflush y;\n\t}\n\tflush y;\n}"],
  [
    "main { match !o { Some(c) => c := 1, None => {} } }",
    "main { match !o { Some(c) => { c := 1; flush c; }, None => {} } }",
  ],
  [
    "fn f(p: ref<ref<int>>) { (! /* c */ p) := 1; }",
    "fn f(p: ref<ref<int>>) { (! /* c */ p) := 1; flush ! p; }",
  ],
  ["fn f() -> int { faa(y, 1) }", "fn f() -> int { faa(y, 1) }"],
])("inserts into %j", (before, after) => expect(changed(before, flushWrites)).toBe(after));

test.each([
  ["main {\n  flush x;\n  fence;\n}", "main {\n}"],
  ["main {\r\n  flush x; fence;  \r\n}", "main {\r\n}"],
  ["main {\n  fence; // why\n}", "main {\n  // why\n}"],
  ["main {\n  x := 1; fence;\n}", "main {\n  x := 1;\n}"],
  ["main { fence; x := 1; fence }", "main { x := 1; }"],
  ["main {\n  flush /* why */ x;\n}", "main {\n  /* why */\n}"],
  ["main {\n  flush // why\n  x; x := 1;\n}", "main {\n  // why\n  x := 1;\n}"],
  ["main {\n  flush\n    x;\n}", "main {\n}"],
  [
    "main { match !o { Some(c) => flush c, None => fence } }",
    "main { match !o { Some(c) => {}, None => {} } }",
  ],
])("removes from %j", (before, after) => expect(changed(before, removeAll)).toBe(after));

test("an insertion takes the place of a removal beside it", () => {
  const both = (slot: Slot) => removeAll(slot) ?? flushWrites(slot);
  expect(changed("main {\n  x := 1; fence;\n}", both)).toBe("main {\n  x := 1; flush x;\n}");
  expect(changed("main {\n  x := 1;\n  fence;\n}", both)).toBe("main {\n  x := 1;\n  flush x;\n}");
});

test("in any layout, any plan gives a program with the same comments and the same other code", () => {
  const source = `main { flush x ; x := 1 ; flush x ; fence ; if cas ( y , 0 , 1 ) { fence_sync } else { x := 2 }
    match ! o { Some ( c ) => c := 1 , None => flush y } for i in 0 .. 2 { flush x ; flush y ; } x := 3 ; flush x }`;
  const words = source.split(/\s+/);
  const blank = fc.constantFrom(
    " ",
    " ",
    " ",
    "\n  ",
    "\r\n\t",
    "\r",
    " /* a */ ",
    " // b\n",
    "/* c\n*/",
    "\n\n",
  );
  const strengths = fc.array(fc.constantFrom<Strength>(ABSENT, ABSENT, PRESENT, SYNC), {
    minLength: 60,
    maxLength: 60,
  });
  const comments = (text: string) => text.match(/\/\* \w\s\*\/|\/\/ b\s/g);
  const otherCode = (text: string) =>
    tokenize(text)
      .map((token) => token.text)
      .join(" ")
      .replace(/flush \w+|fence\w*|[;{} ]/g, "");
  fc.assert(
    fc.property(
      fc.array(blank, { minLength: words.length, maxLength: words.length }),
      strengths,
      (blanks, wanted) => {
        const text = GLOBALS + words.map((word, i) => word + blanks[i]).join("");
        const slots = slotsOf(text);
        const strengthOf = (slot: Slot, i: number) =>
          Math.min(wanted[i] ?? 0, slot.operation === "flush" ? PRESENT : SYNC);
        const plan = new Map(slots.map((slot, i) => [slot, strengthOf(slot, i) as Strength]));
        const variant = carryOut(text, slots, plan);
        const standing = slotsOf(variant.text).filter((slot) => slot.kind === "existing");
        expect(standing.map(({ original }) => original).sort()).toEqual(
          [...plan.values()].filter(Boolean).sort(),
        );
        expect(comments(variant.text)).toEqual(comments(text));
        expect(otherCode(variant.text)).toBe(otherCode(text));
        const edits = coalesce(variant.edits);
        expect(edits.every((edit, i) => (edits[i - 1]?.end ?? -1) < edit.start)).toBe(true);
        expect(applyEdits(text, edits)).toBe(variant.text);
        const traced = standing.flatMap(({ start }) => trace(variant, start).slot ?? []);
        expect(new Set(traced)).toEqual(
          new Set(slots.filter((slot) => slot.kind === "proposed" && plan.get(slot))),
        );
      },
    ),
    { seed: 6, numRuns: Number(process.env.ADVISE_RUNS ?? 150) },
  );
});

import { readFileSync } from "node:fs";
import { digits, run } from "./support.js";

function allBits(count: number) {
  return Array.from({ length: 2 ** count }, (_, n) => n.toString(2).padStart(count, "0"));
}

function except(count: number, forbidden: string) {
  return allBits(count).filter((bits) => bits !== forbidden);
}

// The registers, their outcomes under release/acquire, and the one that sequential consistency forbids too.
const SHAPES: [string, string, string[], string?][] = [
  ["mp", "ab", except(2, "10")],
  ["sb", "ab", allBits(2), "00"],
  ["lb", "ab", except(2, "11")],
  ["iriw", "abcd", allBits(4), "1010"],
  ["wrc", "abc", except(3, "110")],
  ["two_plus_two_w", "xy", ["11", "12", "21", "22"], "11"],
  ["corr", "ab", ["00", "01", "02", "11", "12", "22"]],
  ["coww", "x", ["2", "3"]],
];

describe.each(SHAPES)("%s", (name, registers, weak, onlyWeak) => {
  const text = readFileSync(`examples/litmus/${name}.spr`, "utf8").replace(/^ *assert .*$/m, "");
  const outcomes = (model: string) => digits(run(text, { model }).finalStates, registers);

  test.each(["persistent", "release_acquire"])("has its release/acquire outcomes under %s", (model) => {
    expect(outcomes(model)).toEqual(weak);
  });

  test.each(["sequential", "ocaml"])("has its sequentially consistent outcomes under %s", (model) => {
    expect(outcomes(model)).toEqual(weak.filter((outcome) => outcome !== onlyWeak));
  });
});

test.each([
  ["sb", "run.assert"],
  ["peterson", "run.race"],
])("%s is safe under cosmo, and unsafe under igps", (name, code) => {
  const text = readFileSync(`examples/litmus/${name}.spr`, "utf8").replace(/^logic .*/m, "");
  expect(run(`logic cosmo;\n${text}`)).toMatchObject({ status: "safe", diagnostics: [] });
  expect(run(`logic igps;\n${text}`)).toMatchObject({ status: "unsafe", diagnostics: [{ code }] });
});

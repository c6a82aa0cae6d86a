// Arbitrary bytes and damaged real files, for the parser of programs and that of tables.
import { resolve } from "node:path";
import { loadProgram, loadTable } from "../../../src/loader/load.js";
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import { decode } from "../../../src/source/decode.js";

export function randomBytes(dice: Dice, most: number): Buffer {
  return Buffer.from(dice.several(0, most, () => dice.below(dice.chance(70) ? 128 : 256)));
}

/** With stretches cut, repeated, overwritten or taken from elsewhere in it. */
export function damaged(dice: Dice, original: Buffer): Buffer {
  let bytes = original;
  for (let edits = dice.between(1, 3); edits > 0; edits--) {
    const place = (): number => dice.below(bytes.length + 1);
    const [start, from, length] = [place(), place(), dice.pick([0, 1, 1, 3, 10, 100])];
    const piece = bytes.subarray(from, from + dice.between(1, 30));
    const inserted = dice.any<Buffer>(
      () => Buffer.alloc(0),
      () => randomBytes(dice, 3),
      () => piece,
      () => Buffer.concat(Array.from({ length: dice.pick([2, 300]) }, () => piece.subarray(0, 3))),
    );
    bytes = Buffer.concat([
      bytes.subarray(0, start),
      inserted,
      bytes.subarray(dice.chance(3) ? bytes.length : start + length),
    ]);
  }
  return bytes;
}

/** What is wrong with how these bytes load in place of the file: there must be a result, or located errors. */
export function loadingProblem(path: string, bytes: Uint8Array): string | undefined {
  try {
    const overlay = new Map([[resolve(path), decode(bytes).text]]);
    const { program, diagnostics, sources } = (path.endsWith(".rules") ? loadTable : loadProgram)(path, {
      overlay,
    });
    if (!program && diagnostics.length === 0) return "neither a result nor an error";
    const misplaced = diagnostics.find(({ span }) => {
      const length = sources.find((source) => source.path === span.file)?.text.length ?? 0;
      return !(0 <= span.start && span.start <= span.end && span.end <= length);
    });
    return misplaced && `\`${misplaced.code}\` lies outside its file`;
  } catch (error) {
    return error instanceof Error ? error.stack : String(error);
  }
}

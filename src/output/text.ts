import { eastAsianWidth } from "get-east-asian-width";
import { HARMFUL, harmless, hex } from "../source/harmless.js";

export { harmless };

/** The same for prose or a quotation, which may have been written over several lines. */
export function oneLine(text: string): string {
  return harmless(text.replace(/[ \t]*[\r\n]\s*/g, " "));
}

/** The same, line by line. */
export function harmlessLines(text: string): string[] {
  return text.split(/\r\n?|\n/).map(harmless);
}

/** Unlike `JSON.stringify`, it writes a bigint as a number and escapes all the harmful characters. */
export function jsonText(value: unknown): string {
  const mark = `bigint${Math.random().toString(36).slice(2)}:`;
  const text = JSON.stringify(
    value,
    (_, part: unknown) => (typeof part === "bigint" ? mark + part : part),
    2,
  ).replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
  return `${text.replace(HARMFUL, (character) => (character === "\n" ? character : `\\u${hex(character)}`))}\n`;
}

/** In columns of a terminal. */
export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) {
    const code = character.codePointAt(0) ?? 0;
    width += code < 0x300 ? 1 : /[\p{Mn}\p{Me}\p{Cf}]/u.test(character) ? 0 : eastAsianWidth(code);
  }
  return width;
}

export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${n} ${n === 1 ? noun : plural}`;
}

// The ways to write an integer: decimal, hexadecimal, octal, binary, and a character in quotes.

const NUMERAL = /^(?:\d[\d_]*|0x_*[\da-f][\da-f_]*|0o_*[0-7][0-7_]*|0b_*[01][01_]*)$/i;
export const CHARACTER = /'(?:[^'\\\p{Cc}\p{Cs}]|\\[0nrt\\'"]|\\x[\da-fA-F]{2})'/uy;
const ESCAPES: Record<string, string> = { "0": "\0", n: "\n", r: "\r", t: "\t" };

export function isNumeral(word: string): boolean {
  return NUMERAL.test(word);
}

/** The value of a NUMBER token, in decimal digits. */
export function decimalOf(text: string): string {
  if (!text.startsWith("'")) return BigInt(text.replaceAll("_", "")).toString();
  const inner = text.slice(1, -1);
  if (inner.startsWith("\\x")) return String(parseInt(inner.slice(2), 16));
  const character = inner.startsWith("\\") ? (ESCAPES[inner.charAt(1)] ?? inner.charAt(1)) : inner;
  return String(character.codePointAt(0));
}

// Shows the characters of a user's text that a terminal or a browser would obey.

/** Controls, line separators, and the marks that reorder text from right to left. */
export const HARMFUL = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

export function hex(character: string): string {
  return character.charCodeAt(0).toString(16).padStart(4, "0");
}

/** One line that is shown and not obeyed. */
export function harmless(text: string): string {
  return text.replace(HARMFUL, (character) => (character === "\t" ? "    " : `\\u{${hex(character)}}`));
}

import { CHARACTER, isNumeral } from "./numbers.js";
import { ALIASES, kindOfWord } from "./vocabulary.js";

export interface Token {
  kind: string;
  text: string;
  start: number;
  end: number;
}

/** `\s` covers no-break spaces; U+DCA0 is that of a legacy code page. */
const BLANK = /[\s\u200b\udca0]+|\/\/[^\r\n]*/y;
const ASCII_WORD = /\w+/y;
const WIDE_WORD = /[\p{L}\p{M}\p{N}_]+/uy;
const STRING = /"[^"\r\n]*"/y;
const UPDATE = /(?:[-+*/%&|^]|<<)=/y;
const SYMBOL =
  /<==>|<<|==>|\|->\[?|[↦↪]\[?|\|\||\|-|&&|\*\*|\+\+|[=!<:]=|::|\.\.|[=-]>|[-+*/%<>()[\]{},;:.=!|&^~@≥∈∗∃∀⟨⟩〈〉⊢∧∨¬⇒⟹⇔≤≠−]/y;

/** Never fails: what fits no token becomes an INVALID one, which no rule of the grammar takes. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  const endOf = (pattern: RegExp, start: number): number => {
    pattern.lastIndex = start;
    return pattern.test(text) ? pattern.lastIndex : start;
  };
  const push = (kind: string, start: number, end: number): number => {
    tokens.push({ kind, text: text.slice(start, end), start, end });
    return end;
  };

  const next = (start: number): number => {
    let end = endOf(BLANK, start);
    if (end > start) return end;
    if (text.startsWith("/*", start)) {
      const close = text.indexOf("*/", start + 2);
      if (close >= 0) return close + 2;
      push("INVALID", start, start + 2);
      return text.length;
    }
    end = endOf(UPDATE, start);
    if (end > start) return push("OP=", start, end);
    end = endOf(SYMBOL, start);
    if (end > start) {
      const symbol = text.slice(start, end);
      const isHalf = symbol === ">" && (text[end] === "=" || text[end] === ">");
      return push(isHalf ? `>(${text[end]})` : (ALIASES.get(symbol) ?? symbol), start, end);
    }
    end = endOf(ASCII_WORD, start);
    if (text.charCodeAt(end) > 0x7f) end = endOf(WIDE_WORD, end);
    if (end > start) return push(classify(text.slice(start, end)), start, end);
    end = endOf(CHARACTER, start);
    if (end > start) return push("NUMBER", start, end);
    end = endOf(STRING, start);
    if (end > start) return push("STRING", start, end);
    return push("INVALID", start, start + ((text.codePointAt(start) ?? 0) > 0xffff ? 2 : 1));
  };

  for (let at = 0; at < text.length;) at = next(at);
  return tokens;
}

function classify(word: string): string {
  if (!/^\d/.test(word)) return kindOfWord(word);
  return isNumeral(word) ? "NUMBER" : "INVALID";
}

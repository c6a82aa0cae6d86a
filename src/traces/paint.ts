export type Paint = (style: "error" | "warning" | "good" | "strong" | "faint", text: string) => string;

export const PLAIN: Paint = (_style, text) => text;

/** A user's text with nothing in it that a terminal would act on. */
export function harmless(text: string): string {
  return text.replace(/\t/g, " ").replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

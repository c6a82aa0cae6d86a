import { HARMFUL } from "../source/harmless.js";

export type Paint = (style: "error" | "warning" | "good" | "strong" | "faint", text: string) => string;

export const PLAIN: Paint = (_style, text) => text;

/** A user's text with nothing in it that a terminal would act on. */
export function harmless(text: string): string {
  return text.replace(/\t/g, " ").replace(HARMFUL, "\ufffd");
}

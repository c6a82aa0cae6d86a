import type { ProofState } from "../verifier/results.js";
import { oneLine } from "./text.js";

const SECTIONS = [
  ["owned", "owned"],
  ["stored", "stored"],
  ["awaitingFence", "waiting for a fence"],
  ["flushed", "flushed"],
  ["persisted", "persisted"],
  ["known", "known"],
] as const;

export function renderState(state: ProofState): string {
  const section = ([key, title]: (typeof SECTIONS)[number]): string =>
    state[key].length === 0
      ? `${title}: nothing\n`
      : `${title}:\n${state[key].map((fact) => `  ${oneLine(fact)}\n`).join("")}`;
  return SECTIONS.map(section).join("");
}

import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Dependency } from "../source/dependency.js";
import type { SourceFile } from "../typed/program.js";

/** Seconds for one file. */
export const DEFAULT_SECONDS = 120;

export type AdviceStatus = "minimal" | "improvable" | "repairable" | "unrepairable" | "unknown" | "invalid";
/** The file passes, as it is or with the changes. */
export const PASSING: readonly AdviceStatus[] = ["minimal", "improvable", "repairable"];
export type JudgeName = "verifier" | "explorer";

/** Repairs add ordering that the file needs. Removals take away what nothing in the file asks for. */
export const PARTS = ["repairs", "removals"] as const;
export type PartName = (typeof PARTS)[number];

export interface Change {
  /** `weaken` turns a `fence_sync` or an `mfence()` into a `fence`, and `strengthen` does the reverse. */
  action: "insert" | "remove" | "weaken" | "strengthen";
  /** The statement that is inserted, or the one that stands there now; without its `;`. */
  statement: string;
  message: string;
  /** In the text as it is now. That of an insertion is empty, and lies at the end of what it follows. */
  span: Span;
}

export interface TextEdit {
  span: Span;
  newText: string;
}

export interface Part {
  changes: Change[];
  /** That of the removals starts from the repaired text. */
  diff: string;
}

/** What `advise` makes of one file, as plain data. */
export interface Advice extends Record<PartName, Part> {
  path: string;
  status: AdviceStatus;
  judge?: JudgeName;
  /** The one part that was asked for. */
  only?: PartName;
  /** The repairs and the removals. The repairs also hold alone; any other selection may be wrong. */
  changes: Change[];
  /** In order, and apart. */
  edits: TextEdit[];
  /** The edits as a unified diff. */
  diff: string;
  summary: string;
  notes: string[];
  /** False if a check gave no answer, so that the result passes but may have something to spare. */
  complete: boolean;
  /** Why there is no advice, or warnings. */
  diagnostics: Diagnostic[];
  sources: SourceFile[];
  /** What was read or looked for. */
  dependencies: Dependency[];
}

/** The changes in a few words: "Insert 2 flushes and 1 fence; remove 1 flush". */
export function adviceTitle({ changes, complete }: Pick<Advice, "changes" | "complete">): string {
  const counted = (action: Change["action"]): string[] => {
    const statements = changes.filter((change) => change.action === action).map((c) => c.statement);
    return (["flush", "clflush", "fence", "fence_sync", "mfence"] as const).flatMap((word) => {
      const n = statements.filter((statement) => /^\w+/.exec(statement)?.[0] === word).length;
      return n === 0 ? [] : `${n} ${word}${n === 1 ? "" : word.endsWith("flush") ? "es" : "s"}`;
    });
  };
  const phrase = (action: Change["action"], before: string, after = ""): string[] => {
    const parts = counted(action);
    const last = parts.pop();
    return last ? [`${before} ${parts.length > 0 ? `${parts.join(", ")} and ` : ""}${last}${after}`] : [];
  };
  const toMfence = changes.some(
    ({ action, message }) => action === "strengthen" && message.includes("mfence"),
  );
  const title = [
    ...phrase("insert", "insert"),
    ...phrase("strengthen", "strengthen", toMfence ? " to mfence" : " to fence_sync"),
    ...phrase("remove", "remove"),
    ...phrase("weaken", "weaken", " to fence"),
  ].join("; ");
  return title.charAt(0).toUpperCase() + title.slice(1) + (complete ? "" : " (perhaps with some to spare)");
}

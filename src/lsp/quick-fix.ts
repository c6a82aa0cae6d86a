import {
  CodeActionKind,
  CodeActionTriggerKind,
  type CodeAction,
  type CodeActionParams,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { adviceTitle, type Advice } from "../advise/advice.js";
import { adviseOpened } from "../driver/advise-file.js";
import type { Opened } from "../driver/load.js";
import type { VerifySettings } from "../driver/verify-file.js";
import { withoutBom } from "../source/decode.js";
import { Lines } from "../source/lines.js";
import { markLength, rangeOf } from "./positions.js";

const MAX_SECONDS = 10;

/** A document is opened anew when it, or a file that it reads, changes. */
const advised = new WeakMap<object, Advice | undefined>();

/** Editors ask at every move of the cursor, and advice takes many proofs. */
export function isWorthAdvising({ context }: CodeActionParams): boolean {
  if (context.only && !context.only.includes(CodeActionKind.QuickFix)) return false;
  if (context.triggerKind !== CodeActionTriggerKind.Automatic) return true;
  return context.diagnostics.some(({ source }) => source === "spirea");
}

/** The repair alone, since a removal needs a second look. It is one fix, as its changes hold only together. */
export async function quickFixes(
  opened: Opened,
  document: TextDocument,
  { context }: CodeActionParams,
  settings: VerifySettings,
): Promise<CodeAction[]> {
  if (!advised.has(opened.outcome)) {
    const { advice } = await adviseOpened(opened, { ...settings, maxSeconds: MAX_SECONDS, only: "repairs" });
    advised.set(opened.outcome, advice);
  }
  const advice = advised.get(opened.outcome);
  if (!advice?.edits.length) return [];
  const lines = new Lines(advice.path, withoutBom(document.getText()));
  const mark = markLength(document.getText());
  const edits = advice.edits.map(({ span, newText }) => ({ range: rangeOf(span, lines, mark), newText }));
  return [
    {
      title: adviceTitle(advice),
      kind: CodeActionKind.QuickFix,
      // The explorer's word does not make a failed proof pass.
      diagnostics: context.diagnostics.filter(
        ({ source }) => source === "spirea" && advice.judge !== "explorer",
      ),
      edit: { changes: { [document.uri]: edits } },
    },
  ];
}

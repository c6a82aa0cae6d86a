import type { Connection, TextDocuments } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { openTable, openTarget, type Opened, type Overlay } from "../driver/load.js";
import type { FileResult, VerifyStatus } from "../driver/results.js";
import { verifyOpened, type VerifySettings } from "../driver/verify-file.js";
import { toPublished } from "./diagnostics.js";
import { pathOf } from "./positions.js";

/** The parameters of the notification `spirea/status`. */
export interface StatusParams {
  uri: string;
  version: number;
  status: VerifyStatus | "checking";
}

/** Keystrokes that come closer together than this are checked as one. */
const TYPING_MILLISECONDS = 15;
/** The search for a failing run waits until the user pauses. */
const SEARCH_AFTER_MILLISECONDS = 400;

interface Check {
  controller: AbortController;
  timer?: NodeJS.Timeout;
  opened?: Promise<Opened>;
  dependencies: string[];
}

export function isTable(path: string): boolean {
  return path.endsWith(".rules");
}

/** Keeps the diagnostics of the open documents up to date. Only a document's newest text is ever reported. */
export class Checks {
  private readonly checks = new Map<string, Check>();

  constructor(
    private readonly connection: Connection,
    private readonly documents: TextDocuments<TextDocument>,
    private readonly settings: VerifySettings,
  ) {}

  /** Checks the document again if it is open, and each open one that reads it. */
  changed(uri: string): void {
    const path = pathOf(uri);
    if (this.documents.get(uri)) this.schedule(uri);
    for (const [other, { dependencies }] of this.checks) {
      if (other !== uri && dependencies.includes(path)) this.schedule(other);
    }
  }

  closed(uri: string): void {
    this.cancel(uri);
    this.checks.delete(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
    this.changed(uri);
  }

  /** The program of the document's present text, with a signal that ends when the text changes. */
  async current(uri: string): Promise<(Opened & { signal: AbortSignal }) | undefined> {
    const check = this.checks.get(uri);
    return check && { ...(await this.open(uri, check)), signal: check.controller.signal };
  }

  overlay(): Overlay {
    return new Map(this.documents.all().map((document) => [pathOf(document.uri), document.getText()]));
  }

  private cancel(uri: string): void {
    const check = this.checks.get(uri);
    clearTimeout(check?.timer);
    check?.controller.abort();
  }

  private schedule(uri: string): void {
    this.cancel(uri);
    const dependencies = this.checks.get(uri)?.dependencies ?? [];
    const check: Check = { controller: new AbortController(), dependencies };
    this.checks.set(uri, check);
    const version = this.documents.get(uri)?.version ?? 0;
    this.tell({ uri, version, status: "checking" });
    check.timer = setTimeout(() => void this.run(uri, version, check, false), TYPING_MILLISECONDS);
  }

  private async open(uri: string, check: Check): Promise<Opened> {
    const path = pathOf(uri);
    check.opened ??= isTable(path) ? openTable(path, this.overlay()) : openTarget({ path }, this.overlay());
    const opened = await check.opened;
    check.dependencies = opened.outcome.dependencies;
    return opened;
  }

  private async run(uri: string, version: number, check: Check, explore: boolean): Promise<void> {
    const { signal } = check.controller;
    let result: FileResult;
    try {
      const opened = await this.open(uri, check);
      // A table is only loaded: it has errors to show, but nothing to prove.
      const subject = isTable(pathOf(uri)) ? { outcome: opened.outcome } : opened;
      result = await verifyOpened(subject, { ...this.settings, explore, signal });
    } catch (error) {
      if (signal.aborted) return;
      throw error;
    }
    if (signal.aborted) return;
    void this.connection.sendDiagnostics({ uri, version, diagnostics: toPublished(uri, result) });
    this.tell({ uri, version, status: result.status });
    const searchable = result.status === "failed" && result.units.every(({ status }) => status !== "unknown");
    if (searchable && this.settings.explore && !explore) {
      check.timer = setTimeout(() => void this.run(uri, version, check, true), SEARCH_AFTER_MILLISECONDS);
    }
  }

  private tell(params: StatusParams): void {
    if (!isTable(pathOf(params.uri))) void this.connection.sendNotification("spirea/status", params);
  }
}

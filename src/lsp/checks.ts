import type { Connection, TextDocuments } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { openTable, openTarget, type Opened, type Overlay } from "../driver/load.js";
import type { FileResult, VerifyStatus } from "../driver/results.js";
import { verifyOpened, type VerifySettings } from "../driver/verify-file.js";
import { isPackaged } from "../loader/files.js";
import { changeFinder, type Dependency } from "../source/dependency.js";
import { identityOf } from "../source/identity.js";
import { toPublished } from "./diagnostics.js";
import { hasFolder, pathOf } from "./positions.js";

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
  /** Absent until the document is loaded. */
  dependencies?: Dependency[];
}

export function isTable(path: string): boolean {
  return path.endsWith(".rules");
}

/** Keeps the diagnostics of the open documents up to date. Only a document's newest text is ever reported. */
export class Checks {
  private readonly checks = new Map<string, Check>();
  /** The open documents, the one that was edited last at the end. */
  private readonly edited = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly documents: TextDocuments<TextDocument>,
    private readonly settings: VerifySettings,
  ) {}

  /** Checks the document again if it is open, and each open one that now reads something else. */
  changed(uri: string): void {
    if (this.documents.get(uri)) {
      this.edited.delete(uri);
      this.edited.add(uri);
      this.schedule(uri);
    }
    this.refresh();
  }

  /** It compares what each document reads, since a path does not tell which others lead to the same file. */
  refresh(): void {
    const hasChanged = changeFinder(this.openFiles());
    for (const [uri, { dependencies = [] }] of this.checks) {
      const own = pathOf(uri);
      if (dependencies.some((other) => other.path !== own && hasChanged(other))) this.schedule(uri);
    }
  }

  /** Ends all work, and reports nothing more. */
  stop(): void {
    for (const uri of this.checks.keys()) this.cancel(uri);
  }

  closed(uri: string): void {
    this.cancel(uri);
    this.checks.delete(uri);
    this.edited.delete(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
    this.refresh();
  }

  /** The program of the document's present text, with a signal that ends when the text changes. */
  async current(uri: string): Promise<(Opened & { signal: AbortSignal }) | undefined> {
    const check = this.checks.get(uri);
    return check && { ...(await this.open(uri, check)), signal: check.controller.signal };
  }

  /** The open texts as one document sees them: for its own file, always its own. */
  overlay(uri: string): Overlay {
    const own = this.documents.get(uri);
    return own ? this.openFiles().set(identityOf(pathOf(uri)), own.getText()) : this.openFiles();
  }

  /** By identity. If a file is open under two names, the one that was edited last stands for it. */
  private openFiles(): Map<string, string> {
    return new Map(
      [...this.edited].map((uri) => [identityOf(pathOf(uri)), this.documents.get(uri)?.getText() ?? ""]),
    );
  }

  private cancel(uri: string): void {
    const check = this.checks.get(uri);
    clearTimeout(check?.timer);
    check?.controller.abort();
  }

  private schedule(uri: string): void {
    this.cancel(uri);
    const check: Check = { controller: new AbortController() };
    this.checks.set(uri, check);
    const version = this.documents.get(uri)?.version ?? 0;
    this.tell({ uri, version, status: "checking" });
    check.timer = setTimeout(() => void this.run(uri, version, check, false), TYPING_MILLISECONDS);
  }

  private open(uri: string, check: Check): Promise<Opened> {
    return (check.opened ??= this.load(uri, check));
  }

  private async load(uri: string, check: Check): Promise<Opened> {
    const [path, overlay] = [pathOf(uri), this.overlay(uri)];
    const opened = await (isTable(path) ? openTable(path, overlay) : openTarget({ path }, overlay));
    const { dependencies } = opened.outcome;
    const isBeside = (other: Dependency): boolean => other.path !== path && !isPackaged(other.path);
    if (!hasFolder(uri) && dependencies.some(isBeside)) {
      // What it imports cannot be read, so nothing can be said of it.
      return { outcome: { ...opened.outcome, status: "unknown", diagnostics: [] } };
    }
    check.dependencies = dependencies;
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
    void this.connection.sendDiagnostics({
      uri,
      version,
      diagnostics: toPublished(uri, result, this.overlay(uri)),
    });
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

import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { createMessageConnection, type MessageConnection } from "vscode-jsonrpc/node";
import type { InitializeResult, PublishDiagnosticsParams } from "vscode-languageserver";
import type { StatusParams } from "../../src/lsp/checks.js";

/** A language client for a running `spirea lsp --stdio`. Documents are named by their paths, or by URIs. */
export class Client {
  readonly published: PublishDiagnosticsParams[] = [];
  readonly statuses: StatusParams[] = [];
  readonly connection: MessageConnection;
  private readonly versions = new Map<string, number>();
  private readonly waiting = new Set<() => void>();

  constructor(readonly server: ChildProcessWithoutNullStreams) {
    this.connection = createMessageConnection(server.stdout, server.stdin);
    this.connection.onNotification((method, params) => {
      if (method === "spirea/status") this.statuses.push(params as StatusParams);
      if (method === "textDocument/publishDiagnostics")
        this.published.push(params as PublishDiagnosticsParams);
      for (const look of this.waiting) look();
    });
    server.on("exit", () => this.waiting.forEach((look) => look()));
    this.connection.listen();
  }

  async initialize(): Promise<InitializeResult> {
    const params = { processId: null, rootUri: null, capabilities: {} };
    const result = await this.connection.sendRequest<InitializeResult>("initialize", params);
    await this.connection.sendNotification("initialized", {});
    return result;
  }

  /** Opens the document, or replaces its text. Gives the new version. */
  type(path: string, text: string): number {
    const uri = uriOf(path);
    const version = (this.versions.get(uri) ?? 0) + 1;
    this.versions.set(uri, version);
    if (version === 1) this.notify("didOpen", { textDocument: { uri, version, text, languageId: "spirea" } });
    else this.notify("didChange", { textDocument: { uri, version }, contentChanges: [{ text }] });
    return version;
  }

  close(path: string): void {
    this.versions.delete(uriOf(path));
    this.notify("didClose", { textDocument: { uri: uriOf(path) } });
  }

  /** The next diagnostics that are published for the document's present version, and that pass the test. */
  next(
    path: string,
    test = (_: PublishDiagnosticsParams): boolean => true,
  ): Promise<PublishDiagnosticsParams> {
    const uri = uriOf(path);
    const from = this.published.length;
    const fits = (params: PublishDiagnosticsParams): boolean =>
      params.uri === uri && params.version === this.versions.get(uri) && test(params);
    return this.until(() => this.published.slice(from).find(fits));
  }

  check(path: string, text: string): Promise<PublishDiagnosticsParams> {
    this.type(path, text);
    return this.next(path);
  }

  until<T>(find: () => T | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      const look = (): void => {
        const found = find();
        if (found !== undefined) resolve(found);
        else if (this.server.exitCode !== null) reject(new Error("the language server has exited"));
        else return;
        this.waiting.delete(look);
      };
      this.waiting.add(look);
      look();
    });
  }

  request<T>(method: string, path: string, params: object = {}): Promise<T> {
    return this.connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri: uriOf(path) },
      ...params,
    });
  }

  /** Gives the server's exit code. */
  async stop(): Promise<number | null> {
    if (this.server.exitCode === null) {
      const exited = once(this.server, "exit");
      await this.connection.sendRequest("shutdown");
      await this.connection.sendNotification("exit");
      await exited;
    }
    this.connection.dispose();
    return this.server.exitCode;
  }

  private notify(method: string, params: object): void {
    void this.connection.sendNotification(`textDocument/${method}`, params);
  }
}

export function uriOf(path: string): string {
  return /^[a-z]{2,}:/.test(path) ? path : pathToFileURL(path).href;
}

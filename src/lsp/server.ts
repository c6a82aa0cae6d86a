import { TextDocument } from "vscode-languageserver-textdocument";
import {
  CodeActionKind,
  DidChangeWatchedFilesNotification,
  LSPErrorCodes,
  ResponseError,
  StreamMessageWriter,
  TextDocumentSyncKind,
  TextDocuments,
  createConnection,
  type CancellationToken,
  type MessageReader,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from "vscode-languageserver/node";
import type { Opened } from "../driver/load.js";
import { stateAt } from "../driver/state.js";
import type { VerifySettings } from "../driver/verify-file.js";
import { navigate, type Navigation } from "../loader/navigation.js";
import { Checks, isTable } from "./checks.js";
import { renderHover } from "./hover.js";
import { inProtocolOrder } from "./lifecycle.js";
import { isWorthAdvising, quickFixes } from "./quick-fix.js";
import { Locator, markLength, pathOf } from "./positions.js";
import { completions, documentSymbols } from "./symbols.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  definitionProvider: true,
  documentSymbolProvider: true,
  completionProvider: {},
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
};

/** Serves one client on standard input and output. The library ends the process when the client does. */
export function serve(settings: VerifySettings, version: string): void {
  const writer = new StreamMessageWriter(process.stdout);
  // Given the stream itself and not a reader, the library also ends the process when the input ends.
  const input = process.stdin as unknown as MessageReader;
  const connection = createConnection(input, writer, { messageStrategy: inProtocolOrder(writer) });
  const documents = new TextDocuments(TextDocument);
  const checks = new Checks(connection, documents, settings);

  function navigateTo({ textDocument: { uri }, position }: TextDocumentPositionParams): [Navigation, number] {
    const document = documents.get(uri);
    const offset = (document?.offsetAt(position) ?? 0) - markLength(document?.getText());
    return [navigate(pathOf(uri), { overlay: checks.overlay(uri) }), Math.max(0, offset)];
  }

  /** Runs `work` on a document that loads. It is given up when the request is cancelled or the text changes. */
  async function withProgram<T>(
    uri: string,
    token: CancellationToken,
    work: (opened: Required<Opened>, settings: VerifySettings) => Promise<T>,
  ): Promise<T | null> {
    const current = await checks.current(uri);
    if (!current?.program || current.signal.aborted || isTable(pathOf(uri))) return null;
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    token.onCancellationRequested(abort);
    current.signal.addEventListener("abort", abort);
    try {
      return await work(
        { program: current.program, outcome: current.outcome },
        {
          ...settings,
          overlay: checks.overlay(uri),
          signal: controller.signal,
        },
      );
    } catch (error) {
      if (token.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, "cancelled");
      if (controller.signal.aborted) return null;
      throw error;
    } finally {
      current.signal.removeEventListener("abort", abort);
    }
  }

  let canWatchFiles = false;
  connection.onInitialize(({ capabilities }) => {
    canWatchFiles = capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration ?? false;
    return { capabilities: CAPABILITIES, serverInfo: { name: "spirea", version } };
  });
  connection.onInitialized(() => {
    if (!canWatchFiles) return;
    const watchers = [{ globPattern: "**/*.{spr,rules}" }];
    // A client that refuses still gets its diagnostics at the next edit.
    connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {});
  });

  documents.onDidChangeContent(({ document }) => checks.changed(document.uri));
  // A save also picks up an import that has changed on disk, for clients that do not watch files.
  documents.onDidSave(({ document }) => checks.changed(document.uri));
  documents.onDidClose(({ document }) => checks.closed(document.uri));
  connection.onDidChangeWatchedFiles(() => checks.refresh());
  connection.onShutdown(() => checks.stop());

  connection.onDocumentSymbol(({ textDocument: { uri } }) =>
    documentSymbols(pathOf(uri), documents.get(uri)?.getText() ?? ""),
  );
  connection.onCompletion((params) => {
    const [navigation, offset] = navigateTo(params);
    return completions(navigation.namesAt(offset));
  });
  connection.onDefinition((params) => {
    const [navigation, offset] = navigateTo(params);
    const span = navigation.definitionAt(offset);
    const { uri } = params.textDocument;
    return span ? new Locator(uri, navigation.loaded.sources, checks.overlay(uri)).location(span) : null;
  });
  connection.onHover(({ textDocument: { uri }, position }, token) =>
    withProgram(uri, token, async ({ program }, limited) =>
      renderHover(await stateAt(program, position.line + 1, limited.executor, limited)),
    ),
  );

  connection.onCodeAction((params, token) => {
    const document = documents.get(params.textDocument.uri);
    if (!document || !isWorthAdvising(params)) return [];
    return withProgram(document.uri, token, (opened, limited) =>
      quickFixes(opened, document, params, limited),
    );
  });

  void settings.executor.warmUp();
  documents.listen(connection);
  connection.listen();
}

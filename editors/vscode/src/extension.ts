import { StatusBarAlignment, commands, window, workspace, type ExtensionContext } from "vscode";
import { LanguageClient, State } from "vscode-languageclient/node";

interface Status {
  uri: string;
  version: number;
  status: string;
}

const ICONS: Record<string, string> = { checking: "sync~spin", verified: "check", unknown: "question" };

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const statuses = new Map<string, Status>();
  const item = window.createStatusBarItem(StatusBarAlignment.Left);

  function showStatus(): void {
    const document = window.activeTextEditor?.document;
    const known = document && statuses.get(document.uri.toString());
    if (!known) return item.hide();
    // A verdict speaks only of the text that it was given for.
    const status = known.version === document.version ? known.status : "checking";
    item.text = `$(${ICONS[status] ?? "error"}) spirea: ${status}`;
    item.show();
  }

  async function restart(): Promise<void> {
    await deactivate();
    const settings = workspace.getConfiguration("spirea");
    const command = settings.get("command", "spirea");
    const args = ["lsp", "--stdio", ...settings.get<string[]>("arguments", [])];
    // On Windows, npm installs commands as scripts that only a shell can run.
    const options = { shell: process.platform === "win32" };
    client = new LanguageClient(
      "spirea",
      "Spirea",
      { command, args, options },
      { documentSelector: ["file", "untitled"].map((scheme) => ({ language: "spirea", scheme })) },
    );
    client.onNotification("spirea/status", (status: Status) => {
      statuses.set(status.uri, status);
      showStatus();
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped) statuses.clear();
      showStatus();
    });
    await client.start();
  }

  context.subscriptions.push(
    item,
    commands.registerCommand("spirea.restart", restart),
    window.onDidChangeActiveTextEditor(showStatus),
    workspace.onDidChangeTextDocument(showStatus),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("spirea") && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}

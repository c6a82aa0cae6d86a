import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { CancellationTokenSource } from "vscode-jsonrpc/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type {
  CodeAction,
  CompletionItem,
  DocumentSymbol,
  Hover,
  Location,
  MarkupContent,
} from "vscode-languageserver";
import { ROOT, scratch, startSpirea } from "../support/cli.js";
import { Client, uriOf } from "../support/lsp.js";
import { BAD, BROKEN, CLIENT, EADR, GOOD, LIBRARY, SLOW } from "../support/programs.js";

const cwd = scratch({ "lib.spr": LIBRARY, "good.spr": "main {}", "real/lib.spr": LIBRARY });
const at = (name: string) => join(cwd, name);
const position = (line: number, character: number) => ({ position: { line, character } });
const lines = ({ diagnostics }) => diagnostics.map(({ range }) => range.start.line);
let client: Client;

beforeAll(async () => {
  client = new Client(startSpirea(["lsp", "--stdio", "--timeout", "2"], { cwd }));
  await client.initialize();
});
afterAll(() => void client.server.kill());

test("diagnostics follow the text, tagged with its version", async () => {
  expect(await client.check(at("a.spr"), GOOD)).toMatchObject({ version: 1, diagnostics: [] });
  expect(await client.check(at("a.spr"), BROKEN)).toMatchObject({
    version: 2,
    diagnostics: [{ severity: 1 }],
  });
  const failed = await client.check(at("a.spr"), BAD);
  expect([failed.version, lines(failed)]).toEqual([3, [12]]);
  // The failing run follows, once the user pauses.
  expect((await client.next(at("a.spr"))).diagnostics[0].message).toContain("the program is wrong");
});

test("columns count UTF-16 units", async () => {
  const text = "main { /* 😀 */ nobody; }";
  const { diagnostics } = await client.check(at("a.spr"), text);
  expect(diagnostics[0].range).toMatchObject({
    start: { character: text.indexOf("nobody") },
    end: { character: text.indexOf(";") },
  });
});

test("stale work is cancelled, and never reported", async () => {
  client.type(at("stale.spr"), SLOW);
  await new Promise((resolve) => setTimeout(resolve, 200));
  for (let i = 0; i < 5; i++) client.type(at("stale.spr"), BROKEN + i);
  await client.check(at("stale.spr"), GOOD);
  const own = client.published.filter(({ uri }) => uri === uriOf(at("stale.spr")));
  expect(own.map(({ version }) => version)).not.toContain(1);
  expect(own.at(-1)).toMatchObject({ version: 7, diagnostics: [] });
});

test("a time-out is an error, and the status is unknown", async () => {
  const { uri, diagnostics } = await client.check(at("slow.spr"), SLOW);
  expect(diagnostics).toMatchObject([{ severity: 1, code: "limit.time", range: { start: { line: 3 } } }]);
  const statuses = () => client.statuses.filter((params) => params.uri === uri).map(({ status }) => status);
  await client.until(() => statuses()[1]);
  expect(statuses()).toEqual(["checking", "unknown"]);
});

test("an unsaved edit to an import reaches its importers, until it is closed", async () => {
  expect(lines(await client.check(at("client.spr"), CLIENT))).toEqual([]);
  client.type(at("lib.spr"), LIBRARY.replace("x := new", "x := 0"));
  const [error] = (await client.next(at("client.spr"))).diagnostics;
  expect(error.message).toContain("lib.spr:3:");
  expect(error.relatedInformation[0].location.uri).toBe(uriOf(at("lib.spr")));
  client.close(at("lib.spr"));
  expect(lines(await client.next(at("client.spr")))).toEqual([]);
});

test("a rule table gets its errors, and a verdict under it a note", async () => {
  expect(lines(await client.check(at("my.rules"), EADR.replace("given t", "given u")))).toContain(5);
  expect(lines(await client.check(at("my.rules"), EADR))).toEqual([]);
  const { diagnostics } = await client.check(at("custom.spr"), `logic "my.rules";\n${BAD}`);
  expect(diagnostics).toMatchObject([{ severity: 3, code: "logic.custom" }]);
});

test("hover shows the proof state", async () => {
  client.type(at("a.spr"), GOOD);
  const hover = await client.request<Hover>("hover", at("a.spr"), position(6, 3));
  expect((hover.contents as MarkupContent).value).toMatch(
    /before line 7[^]*owned:\n[^]*waiting for a fence:\n {2}.*data/,
  );
  expect(await client.request("hover", at("a.spr"), position(2, 0))).toBeNull();
});

test("definitions are found in the file, in imports and in the rule table", async () => {
  client.type(at("client.spr"), `${CLIENT}pred kept(c: ref<int>) = survives(c);`);
  const definition = (line, character) =>
    client.request<Location>("definition", at("client.spr"), position(line, character));
  expect(await definition(6, 6)).toMatchObject({
    uri: uriOf(at("client.spr")),
    range: { start: { line: 2, character: 9 } },
  });
  expect(await definition(6, 3)).toMatchObject({
    uri: uriOf(at("lib.spr")),
    range: { start: { line: 0, character: 3 } },
  });
  expect((await definition(9, 27)).uri).toBe(uriOf(join(ROOT, "logic/base.rules")));
  expect(await definition(1, 0)).toBeNull();
});

test("the outline and completion work in a file with a syntax error", async () => {
  client.type(at("client.spr"), `${CLIENT}enum Mode { On, Off }\nfn half(whole: int) {\n  let part = wh\n`);
  const symbols = await client.request<DocumentSymbol[]>("documentSymbol", at("client.spr"));
  expect(symbols).toMatchObject([
    { name: "twice" },
    { name: "Mode", children: [{ name: "On" }, { name: "Off" }] },
  ]);
  const items = await client.request<CompletionItem[]>("completion", at("client.spr"), position(11, 15));
  expect(items.map(({ label }) => label)).toEqual(
    expect.arrayContaining(["whole", "set", "Off", "fence_sync"]),
  );
});

test("a quick fix is the repair alone, and is not sought for every move of the cursor", async () => {
  const spare = BAD.replace(/main\s*\{/, "$& fence;");
  const { uri, diagnostics } = await client.check(at("a.spr"), spare);
  const ask = (diagnostics, range) =>
    client.request<CodeAction[]>("codeAction", at("a.spr"), {
      range,
      context: { diagnostics, triggerKind: 2 },
    });
  expect(await ask([], { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } })).toEqual([]);
  const [fix] = await ask(diagnostics, diagnostics[0].range);
  expect(fix.title).toBe("Insert 1 fence");
  const repaired = TextDocument.applyEdits(
    TextDocument.create(uri, "spirea", 1, spare),
    fix.edit.changes[uri],
  );
  expect(lines(await client.check(at("a.spr"), repaired))).toEqual([]);
});

describe("a file is known by any of its names", () => {
  test("a document is judged by its own text, however its URI is spelt", async () => {
    const odd = `${uriOf(cwd)}//good.spr`;
    expect(lines(await client.check(odd, "main { assert 1 == 2; }"))).toEqual([0]);
    expect(lines(await client.check(at("good.spr"), "main { assert 1 == 1; }"))).toEqual([]);
    expect(lines(await client.check(odd, "\nmain { assert 1 == 2; }"))).toEqual([1]);
    [odd, at("good.spr")].forEach((name) => client.close(name));
  });

  test.each([
    ["linked", "real"],
    ["real", "linked"],
  ])("an edit in the folder %s reaches a client in %s", async (edited, importing) => {
    if (edited === "linked") symlinkSync("real", at("linked"));
    const [library, user] = [at(`${edited}/lib.spr`), at(`${importing}/client.spr`)];
    expect(lines(await client.check(user, CLIENT))).toEqual([]);
    client.type(library, LIBRARY.replace("x := new", "x := 0"));
    expect(lines(await client.next(user))).toHaveLength(1);
    [user, library].forEach((name) => client.close(name));
  });
});

test("an old revision gets no errors that are not its own, and does not stand for its file", async () => {
  const revision = (name) => `git:${at(name)}?%7B%22ref%22%3A%22HEAD%22%7D`;
  expect(lines(await client.check(revision("client.spr"), CLIENT))).toEqual([]);
  expect(lines(await client.check(revision("my.rules"), EADR))).toEqual([]);
  expect(lines(await client.check(revision("lib.spr"), "main { nobody; }"))).toEqual([0]);
  expect(lines(await client.check(at("client.spr"), CLIENT))).toEqual([]);
  const own = client.statuses.filter(({ uri }) => uri === revision("client.spr"));
  expect(own.map(({ status }) => status)).toEqual(["checking", "unknown"]);
});

test("a byte order mark counts as a character of the first line", async () => {
  const text = `\ufeff${GOOD.replace("fence;", "").replace(/\s+/g, " ")}`;
  const path = at("marked.spr");
  const { uri, diagnostics } = await client.check(path, text);
  const [{ range }] = diagnostics;
  expect(range.start.character).toBe(text.indexOf("assert"));
  const [symbol] = await client.request<DocumentSymbol[]>("documentSymbol", path);
  expect(symbol.selectionRange.start.character).toBe(text.indexOf("data"));
  const end = text.indexOf("data :=") + "data".length;
  const definition = await client.request<Location>("definition", path, position(0, end));
  expect(definition.range).toEqual(symbol.selectionRange);
  const [fix] = await client.request<CodeAction[]>("codeAction", path, { range, context: { diagnostics } });
  const repaired = TextDocument.applyEdits(
    TextDocument.create(uri, "spirea", 1, text),
    fix.edit.changes[uri],
  );
  expect(repaired).toBe(text.replace("flush data;", "flush data; fence;"));
  client.close(path);
});

test("a cancelled hover is answered while a proof still runs", async () => {
  await client.check(at("a.spr"), GOOD);
  client.type(at("busy.spr"), SLOW);
  const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
  await pause();
  const source = new CancellationTokenSource();
  const params = { textDocument: { uri: uriOf(at("a.spr")) }, ...position(6, 3) };
  const hover = client.connection.sendRequest("textDocument/hover", params, source.token);
  await pause();
  source.cancel();
  await expect(hover).rejects.toMatchObject({ code: -32800 });
  expect(client.published.map(({ uri }) => uri)).not.toContain(uriOf(at("busy.spr")));
  client.close(at("busy.spr"));
});

test("requests out of order get the protocol's errors, and notifications are dropped", async () => {
  const fresh = new Client(startSpirea(["lsp", "--stdio"], { cwd }));
  const outline = () => fresh.request("documentSymbol", at("early.spr"));
  try {
    fresh.type(at("early.spr"), GOOD);
    await expect(outline()).rejects.toMatchObject({ code: -32002 });
    await fresh.initialize();
    expect(await outline()).toEqual([]);
    await expect(fresh.initialize()).rejects.toMatchObject({ code: -32600 });
    await fresh.connection.sendRequest("shutdown");
    await expect(outline()).rejects.toMatchObject({ code: -32600 });
  } finally {
    fresh.server.stdin.end();
  }
  expect(await once(fresh.server, "exit")).toEqual([0, null]);
});

test("shuts down cleanly", async () => {
  expect(await client.stop()).toBe(0);
});

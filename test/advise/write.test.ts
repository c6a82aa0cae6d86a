import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { applyPatch } from "diff";
import { writeAdvice } from "../../src/advise/write.js";
import { advisePath, ordered } from "./support.js";

const BEFORE = ordered("main {\n  data := 37; // caf\u00e9\n  flush data;\n  flag := 1;\n}");
const AFTER = BEFORE.replace("flush data;\n", "flush data;\n  fence;\n");

let folder: string;
beforeEach(() => (folder = fs.mkdtempSync(join(tmpdir(), "spirea-advise-"))));
afterEach(() => fs.rmSync(folder, { recursive: true }));

function saved(content: string | Buffer, name = "a.spr") {
  fs.writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test.each<[string, (text: string) => Buffer]>([
  ["UTF-8 with a mark and CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16, big-endian", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  [
    "Latin-1 with CR and no last line end",
    (text) => Buffer.from(text.trimEnd().replaceAll("\n", "\r"), "latin1"),
  ],
])("keeps %s", async (_, bytesOf) => {
  const path = saved(bytesOf(BEFORE));
  expect(writeAdvice(await advisePath(path))).toBeUndefined();
  expect(fs.readFileSync(path)).toEqual(bytesOf(AFTER));
});

test("writes through a symbolic link, keeps the mode and leaves nothing behind", async () => {
  const [path, link] = [saved(BEFORE), join(folder, "link.spr")];
  fs.chmodSync(path, 0o751);
  fs.symlinkSync("a.spr", link);
  const advice = await advisePath(link);
  expect(applyPatch(BEFORE, advice.diff)).toBe(AFTER);
  expect(writeAdvice(advice)).toBeUndefined();
  expect([fs.readlinkSync(link), fs.readFileSync(path, "utf8")]).toEqual(["a.spr", AFTER]);
  expect(fs.statSync(path).mode & 0o777).toBe(0o751);
  expect(fs.readdirSync(folder)).toEqual(["a.spr", "link.spr"]);
});

test.each<[string, string, (path: string) => unknown]>([
  ["write.changed", "was edited", (path) => fs.appendFileSync(path, "// new\n")],
  ["write.changed", "has an import that was edited", () => saved("// new\n", "lib.spr")],
  ["write.linked", "has a hard link", (path) => fs.linkSync(path, join(folder, "twin.spr"))],
])("%s: a file that %s is left as it is", async (code, _, meanwhile) => {
  saved("", "lib.spr");
  const path = saved(`import "lib.spr";\n${BEFORE}`);
  const advice = await advisePath(path);
  meanwhile(path);
  const [bytes, names] = [fs.readFileSync(path), fs.readdirSync(folder)];
  expect(writeAdvice(advice)?.code).toBe(code);
  expect([fs.readFileSync(path), fs.readdirSync(folder)]).toEqual([bytes, names]);
});

test("a read-only file is written only by a user who may write to it, and stays read-only", async () => {
  const path = saved(BEFORE);
  fs.chmodSync(path, 0o444);
  const code = writeAdvice(await advisePath(path))?.code;
  const expected = process.getuid?.() === 0 ? [undefined, AFTER] : ["write.readonly", BEFORE];
  expect([code, fs.readFileSync(path, "utf8")]).toEqual(expected);
  expect(fs.statSync(path).mode & 0o777).toBe(0o444);
});

test.each([
  ["another user owns", 0o777],
  ["lies in a folder that is closed to writing", 0o555],
])("a writable file that %s is written, and keeps its owner", async (_, folderMode) => {
  const path = saved(BEFORE);
  const advice = await advisePath(path);
  const { uid } = fs.statSync(path);
  fs.chmodSync(path, 0o666);
  fs.chmodSync(folder, folderMode);
  // Only root can act as another user. For anyone else the first case is the ordinary one.
  const NOBODY = 65534;
  if (uid === 0) process.seteuid(NOBODY);
  try {
    expect(writeAdvice(advice)).toBeUndefined();
  } finally {
    process.seteuid(uid);
    fs.chmodSync(folder, 0o700);
  }
  expect([fs.readFileSync(path, "utf8"), fs.statSync(path).uid]).toEqual([AFTER, uid]);
  expect(fs.readdirSync(folder)).toEqual(["a.spr"]);
});

test("a file that was deleted is not made again", async () => {
  const advice = await advisePath(saved(BEFORE));
  fs.rmSync(advice.path);
  expect(writeAdvice(advice)?.code).toBe("write.changed");
  expect(fs.readdirSync(folder)).toEqual([]);
});

test("with nothing to change, the file is not touched", async () => {
  const path = saved(AFTER);
  const { ino, mtimeMs } = fs.statSync(path);
  expect(writeAdvice(await advisePath(path))).toBeUndefined();
  expect(fs.statSync(path)).toMatchObject({ ino, mtimeMs });
});

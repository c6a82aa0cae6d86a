import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadProgram } from "../src/loader/load.js";
import { Client } from "../test/support/lsp.js";
import { Rounds } from "../test/support/watch.js";
import { SMALL_FILE } from "./cold.js";
import { ROOT, medianRatio, residentKilobytes, scratchFile, start, type Benchmark } from "./measure.js";

const WARM_UP_EDITS = 10;

/** Every edit gives a text that has not been seen, so the edited function is always proved again. */
interface Subject {
  path: string;
  edit(n: number): string;
  fails: boolean;
}

function smallFile(): Subject {
  const text = readFileSync(join(ROOT, SMALL_FILE), "utf8");
  return {
    path: scratchFile("edited.spr", text),
    edit: (n) => text.replace(":= 37", `:= ${100 + n}`),
    fails: true,
  };
}

function treiberStack(): Subject {
  const path = join(ROOT, "proofs/spirea/treiber_stack.spr");
  const text = readFileSync(path, "utf8");
  const push = loadProgram(path).program?.decls.find(
    (decl) => decl.name === "push" && decl.span.file === path,
  );
  if (push?.kind !== "fn") throw new Error(`${path} has no function \`push\``);
  const at = push.body.span.start + 1;
  return { path, edit: (n) => `${text.slice(0, at)} let edited = ${n}; ${text.slice(at)}`, fails: false };
}

/** A server that is running, and a way to edit which gives the milliseconds until the diagnostics came. */
interface Session {
  edit(): Promise<number>;
  kilobytes(): number;
  stop(): unknown;
}

function timed(subject: Subject, apply: (text: string) => Promise<boolean>): Session["edit"] {
  let edits = 0;
  return async () => {
    const started = performance.now();
    if ((await apply(subject.edit(edits++))) !== subject.fails)
      throw new Error("an edit got the wrong verdict");
    return performance.now() - started;
  };
}

async function inEditor(subject: Subject): Promise<Session> {
  const client = new Client(start(["lsp", "--stdio", "--no-explore"]));
  await client.initialize();
  return {
    edit: timed(subject, async (text) =>
      (await client.check(subject.path, text)).diagnostics.some((d) => d.severity === 1),
    ),
    kilobytes: () => residentKilobytes(client.server),
    stop: () => client.stop(),
  };
}

async function inWatcher(subject: Subject): Promise<Session> {
  const rounds = new Rounds(start(["watch", "--no-cache", subject.path]));
  await rounds.next();
  return {
    edit: timed(subject, async (text) => {
      writeFileSync(subject.path, text);
      return (await rounds.next()).endsWith("1 failed\n");
    }),
    kilobytes: () => residentKilobytes(rounds.watcher),
    stop: () => rounds.watcher.kill(),
  };
}

async function warmed<T>(opening: Promise<Session>, use: (session: Session) => Promise<T>): Promise<T> {
  const session = await opening;
  try {
    for (let i = 0; i < WARM_UP_EDITS; i++) await session.edit();
    return await use(session);
  } finally {
    await session.stop();
  }
}

function latency(name: string, work: string, open: () => Promise<Session>, atMost: number): Benchmark {
  return {
    name,
    measure: (runs) =>
      warmed(open(), async ({ edit }) => [
        { work, value: await medianRatio(runs, edit), unit: "floors", atMost },
      ]),
  };
}

function growth(name: string, work: string, open: () => Promise<Session>): Benchmark {
  return {
    name,
    measure: () =>
      warmed(open(), async ({ edit, kilobytes }) => {
        const before = kilobytes();
        for (let i = WARM_UP_EDITS; i < 1000; i++) await edit();
        return [{ work, value: kilobytes() / before, unit: "times", atMost: 1.5 }];
      }),
  };
}

export const WARM: Benchmark[] = [
  latency("edit/small", "From an edit to its diagnostic, in a small file", () => inEditor(smallFile()), 0.25),
  latency("edit/watch", "The same from a save, with `spirea watch`", () => inWatcher(smallFile()), 0.25),
  latency(
    "edit/treiber_stack",
    "From an edit to its verdict, in `push` of the Treiber stack",
    () => inEditor(treiberStack()),
    0.4,
  ),
  growth("memory/lsp", "Language server's memory after 1,000 edits, against 10", () => inEditor(smallFile())),
  growth("memory/watch", "Watcher's memory after 1,000 saves, against 10", () => inWatcher(smallFile())),
];

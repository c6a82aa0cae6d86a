// Durable message passing under protocols: one thread writes `x`, and another records in `z` that it persisted.
import type { Dice } from "./dice.js";
import { TOKENS, block, lines, star, threads, tokens, type Family, type Workshop } from "./family.js";

/** How the knowledge that `x` is flushed reaches the receiver. */
interface Route {
  declarations?: string;
  /** The assertion of the signalling write. */
  message: string;
  before: string;
  /** What the receiver does, up to its write to `z`. */
  after: string;
  claims?: boolean;
}

const DATA = `protocol Data: int for int {
  order(a, b) = a <= b;
  kept(s, v) = s == v && 0 <= v && v <= 1;
}`;

const follower = (name: string): string => `protocol ${name}: int for int {
  order(a, b) = a <= b;
  kept(s, v) = s == v && 0 <= v && v <= 1 ** (v == 1 ==> flushed(x, 1));
}`;

type Way = "flushed" | "stored" | "relayed" | "buffered";

function route(dice: Dice, way: Way, fences: boolean): Route {
  const flush = dice.slip("no flush", "flush x;");
  const fence = fences ? "fence;" : "";
  const persist = lines(
    flush,
    dice.slip("the sender does not fence", dice.pick(["fence;", "fence;", "fence_sync;"])),
  );
  const before = fences ? persist : "flush x;\nfence;";
  switch (way) {
    case "flushed":
      return { message: "flushed(x, 1)", before, after: fence };
    case "buffered":
      return { message: "<PF> flushed(x, 1)", before: flush, after: fence };
    case "stored":
      return { message: "stored(x, 1)", before: "", after: lines(flush, fence) };
    case "relayed":
      return {
        declarations: lines(follower("Note"), "global note: ref<int> = 0 with Note;"),
        message: "(owns(note, 1) || token(claim))",
        before: lines(before, "note := 1;"),
        after: lines(fence, "assert !note == 1;"),
        claims: true,
      };
  }
}

const READ = "!y == 1";
const UPDATES = ["cas(y, 1, 1)", "not cas(y, 0, 0)", "faa(y, 0) == 1"];

/** A flaw that does harm only on one way, or after one operation, picks that. */
function design(dice: Dice): { way: Way; receive: string; fences: boolean; trusts: boolean } {
  const way = dice.pick(["flushed", "flushed", "stored", "relayed"]);
  const receive = dice.pick([READ, READ, ...UPDATES]);
  const usual = { way, receive: way === "relayed" ? READ : receive, fences: true, trusts: false };
  const unfenced = [READ, ...UPDATES].find((each) => dice.flaw(`no fence after ${each}`));
  if (unfenced) return { ...usual, way: "flushed", receive: unfenced, fences: false };
  if (dice.flaw("no fence before the relay is read"))
    return { ...usual, way: "relayed", receive: READ, fences: false };
  if (dice.flaw("the message speaks of the sender's buffer"))
    return { ...usual, way: "buffered", receive: READ };
  return dice.flaw("the recovery trusts the signal") ? { ...usual, way: "stored", trusts: true } : usual;
}

function generate({ dice }: Workshop): string {
  const { way, receive, fences, trusts } = design(dice);
  const chosen = route(dice, way, fences);
  const send = dice.chance(33) && way !== "buffered" ? "let sent = cas(y, 0, 1);" : "y := 1;";
  return program(dice, chosen, send, receive, trusts);
}

/** On x86 a `clflush` or a locked instruction can stand for the fence, and a reader of `flushed` needs none. */
function generateForX86({ dice }: Workshop): string {
  const wrong = [
    { flaw: "a flush stands for the clflush", sends: true, persist: "flush x;", receive: READ },
    { flaw: "the reader's flush has no fence", sends: false, persist: "flush x;", receive: READ },
    {
      flaw: "a cas that fails stands for the fence",
      sends: false,
      persist: "flush x;\ncas(y, 0, 0);",
      receive: "not cas(y, 0, 0)",
    },
    {
      flaw: "the locked instruction comes before the flush",
      sends: false,
      persist: "flush x;",
      receive: "faa(y, 0) == 1",
    },
  ].find(({ flaw }) => dice.flaw(flaw));
  const right = dice.pick([
    { sends: true, persist: "clflush(x);", receive: READ },
    { sends: true, persist: "flush x;", receive: "not cas(y, 0, 0)", send: "cas(y, 0, 1);" },
    { sends: false, persist: "clflush(x);", receive: READ },
    { sends: false, persist: "flush x;\nfaa(y, 0);", receive: "faa(y, 0) == 1" },
  ]);
  const { sends, persist, receive } = wrong ?? right;
  const chosen = sends
    ? { message: "flushed(x, 1)", before: persist, after: "" }
    : { message: "stored(x, 1)", before: "", after: persist };
  return program(dice, chosen, (!wrong && "send" in right && right.send) || "y := 1;", receive, false);
}

function program(dice: Dice, chosen: Route, send: string, receive: string, trusts: boolean): string {
  const { declarations, message, before, after, claims } = chosen;
  // A receiver that writes back what it read cannot own the one `Waiting` write.
  const isOnce = receive === READ || receive === "cas(y, 1, 1)";
  const signal = `protocol Signal: Phase for int {
    order(a, b) = ${isOnce ? "a == b || (a == Waiting && b == Sent)" : "(a == Crashed) == (b == Crashed)"};
    kept(s, v) = match s {
      Waiting => ${star("v == 0", isOnce && "token(first)")},
      Sent => v == 1 ** ${message},
      Crashed => ${trusts ? "v == 1 ==> stored(x, 1)" : "true"},
    };
    crash(_) = Crashed;
  }`;
  const mode = dice.pick(["ref", "ref", "atomic"]);
  const waits = receive === READ && dice.chance(25);
  const record = lines(after, "z := 1;");
  const sender = lines(
    dice.flaw("the signal comes first") ? [send, "x := 1;", before] : ["x := 1;", before, send],
  );
  const receiver = waits ? lines("while !y != 1 {}", record) : block(`if ${receive}`, record);
  const receipt = follower("Receipt").replace(
    "v <= 1",
    mode === "ref" ? "v <= 1" : "v <= 1 ** (v == 0 ==> token(blank))",
  );
  const isOwned = mode === "ref" && !trusts;
  const recorder = trusts ? "y" : "z";
  const knows = trusts
    ? "observed(y, Crashed) ** survives(y)"
    : `${isOwned ? "owns" : "observed"}(z, _) ** survives(z)`;
  return lines(
    TOKENS,
    "enum Phase { Waiting, Sent, Crashed }",
    DATA,
    signal,
    receipt,
    tokens("first", "claim", "blank"),
    "global x: ref<int> = 0 with Data;",
    declarations,
    "global y: atomic<int> = 0 with Signal with (state = Waiting);",
    `global z: ${mode}<int> = 0 with Receipt;`,
    block(
      "main",
      threads(dice, [
        ["", sender],
        [claims ? "requires token(claim)" : "", receiver],
      ]),
    ),
    "recover",
    `requires owns(x, _) ** survives(x) ** ${knows}`,
    block("", block(`if !${recorder} == 1`, "fence;", "assert !x == 1;")),
  );
}

export const MESSAGES: Family = { name: "messages", needs: ["owns", "flushed", "observed"], generate };

export const X86_MESSAGES: Family = {
  name: "x86-messages",
  needs: [...MESSAGES.needs, "clflush"],
  generate: generateForX86,
};

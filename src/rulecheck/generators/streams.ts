// x86 with two threads: a cell that one thread streams to, and that another takes over.
import type { Dice } from "./dice.js";
import { TOKENS, block, lines, par, tokens, type Family, type Workshop } from "./family.js";

const signal = (data: string): string => `protocol Signal: Phase for int {
  order(a, b) = a == b || (a == Waiting && b == Sent);
  kept(s, v) = match s {
    Waiting => v == 0 ** token(first),
    Sent => v == 1 ** (${data} || token(claim)),
    Crashed => true,
  };
  crash(_) = Crashed;
}`;

/** The ways to make a stream visible and then raise the flag. */
function publish(dice: Dice): string {
  const right = dice.pick([
    "fence;\nready := 1;",
    "mfence();\nready := 1;",
    "data := 7;\nready := 1;",
    "cas(ready, 0, 1);",
    "faa(other, 1);\nready := 1;",
  ]);
  const wrong = [
    ["no fence follows the stream", ""],
    ["a clflush stands for the fence", "clflush(other);"],
    ["a cas that fails stands for the fence", "cas(other, 5, 6);"],
  ].find(([flaw = ""]) => dice.flaw(flaw));
  return wrong ? lines(wrong[1], "ready := 1;") : right;
}

function generate({ dice }: Workshop): string {
  const sending = publish(dice);
  const isLoose = dice.flaw("the message is an unfenced stream");
  const receiver = block("if !ready == 1", isLoose && "fence;", "assert !data == 7;");
  const sender = lines(
    dice.chance(30) && "data := 3;",
    "stream(data, 7);",
    isLoose ? "ready := 1;" : sending,
  );
  return lines(
    TOKENS,
    "enum Phase { Waiting, Sent, Crashed }",
    signal(isLoose ? "streamed(data, 7)" : "data |-> 7"),
    tokens("first", "claim"),
    "global data: ref<int> = 0;",
    "global other: atomic<int> = 0;",
    "global ready: atomic<int> = 0 with Signal;",
    block(
      "main",
      par([
        ["", sender],
        ["requires token(claim)", receiver],
      ]),
    ),
  );
}

export const STREAMS: Family = { name: "streams", needs: ["streamed", "observed"], generate };

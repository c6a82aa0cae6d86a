// Message passing in which a reader learns only knowledge, and buys the data from an escrow.
import { TOKENS, block, lines, threads, tokens, type Family, type Workshop } from "./family.js";

function generate({ dice }: Workshop): string {
  const isSingle = dice.chance(50);
  const isFree = dice.flaw("the guard is not exclusive");
  const isDirect = dice.flaw("the read assertion holds the data itself");
  const rival = dice.flaw("two threads redeem") || isFree || isDirect;
  const receive = (): string => {
    const use = lines(!isDirect && "redeem(may_claim, sent);", "assert !data == 37;", "data := 38;");
    const raised = dice.slip("the reader does not wait", "!flag == 1", "!flag >= 0");
    return dice.chance(50) ? block(`if ${raised}`, use) : lines(`while not (${raised}) {}`, use);
  };
  const publish = isSingle ? "flag := !flag + 1;" : dice.pick(["flag := 1;", "let won = cas(flag, 0, 1);"]);
  const sender = lines(
    dice.flaw("the signal comes first") ? [publish, "data := 37;"] : ["data := 37;", publish],
    dice.slip("the sender keeps the data", "", "data := 39;"),
  );
  const writer = isSingle ? "requires writer(flag, Flag, false) ** data |-> _" : "";
  const observer = lines(
    "let a = !flag;",
    "let b = !flag;",
    `assert a ${dice.slip("the observer expects no change", "<=", "==")} b;`,
  );
  return lines(
    TOKENS,
    `pred may_claim() = ${isFree ? "true" : "token(claim)"};`,
    "pred sent() = data |-> 37;",
    `protocol Flag: bool for int {
      order(a, b) = a ==> b;
      read(raised, v) = if raised { v == 1 ** ${isDirect ? "sent()" : "escrow(may_claim, sent)"} } else { v == 0 };
    }`,
    tokens("claim"),
    "global data: ref<int> = 0;",
    `global flag: atomic<int> = 0${isSingle ? "" : " with Flag"};`,
    block(
      "main",
      isSingle && "single_writer(flag, Flag, false);",
      threads(dice, [
        [writer, sender],
        ["requires token(claim)", receive()],
        ["", rival ? receive() : observer],
      ]),
    ),
  );
}

export const ESCROWS: Family = { name: "escrows", needs: ["escrow", "writer"], generate };

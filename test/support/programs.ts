/** Small programs for the tests of the tools around the verifier. */

export const GOOD = `global data: ref<int> = 0;
global flag: ref<int> = 0;

main {
  data := 37;
  flush data;
  fence;
  flag := 1;
}

recover {
  if !flag == 1 {
    assert !data == 37;
  }
}
`;

/** Fails on line 13. */
export const BAD = GOOD.replace("  fence;", "  // no fence");

/** A syntax error on line 2. */
export const BROKEN = "main {\n  let a = 1 +;\n}\n";

export const LIBRARY = `fn set(x: ref<int>, new: int)
  requires x |-> _
  ensures x |-> new
{
  x := new;
}
`;

export const CLIENT = `import "lib.spr";

fn twice(x: ref<int>)
  requires x |-> _
  ensures x |-> 2
{
  set(x, 1);
  set(x, 2);
}
`;

const FLOCKS = [..."abcdef"].map((flock) => Array.from({ length: 16 }, (_, i) => `${flock}${i}`));
const twoShare = (flock) =>
  flock.flatMap((p, i) => flock.slice(0, i).map((q) => `${p} == ${q}`)).join(" || ");

/**
 * True, but the pigeonhole principle on line 4 keeps a solver busy for seconds. It is asked several times, since a
 * fast machine soon uses up the budget of one query.
 */
export const SLOW = `fn pigeons(${FLOCKS.flat()
  .map((p) => `${p}: int`)
  .join(", ")})
  requires ${FLOCKS.map((flock) => flock.map((p) => `0 < ${p} && ${p} < ${flock.length}`).join(" && ")).join(" ** ")}
{
  ${FLOCKS.map((flock) => `assert ${twoShare(flock)};`).join(" ")}
}
`;

/** Hardware on which every write is durable at once. */
export const EADR = `extends "base";

// A write is persisted as soon as it is made.
rule HT-STORE<T> on write(l: cell<T>, v: T) {
  given t: int;
  requires last(l, 1, t, _);
  advance S;
  ensures last(l, 1, t + 1, v);
  advance P;
  ensures P ==> cut(l) > t;
}
`;

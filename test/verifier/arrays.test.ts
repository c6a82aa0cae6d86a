import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expectVerdict } from "../support/verify.js";

/** `«right¦wrong»` gives two programs. The first verifies; the second fails on the marked lines. */
function twins(name: string, text: string) {
  const pick = (side: number) => text.replace(/«([^»]*)¦([^»]*)»/g, (...sides) => sides[side]);
  test(name, async () => {
    expect(text).toContain("//~");
    await expectVerdict(PRELUDE + pick(1).replace(/\/\/~.*/g, ""));
    await expectVerdict(PRELUDE + pick(2));
  });
}

const PRELUDE = `
struct Slot { key: ref<int>, valid: atomic<bool> }
pred all(a: array<ref<int>>, lo: int, hi: int, v: int) = forall i: int :: lo <= i && i < hi ==> a[i] |-> v;
pred saved(a: array<ref<int>>, lo: int, hi: int, v: int) =
  forall i: int :: lo <= i && i < hi ==> durable a[i] |-> v;
pred holds(a: array<ref<int>>, xs: seq<int>) =
  len(xs) == len(a) ** forall i: int :: 0 <= i && i < len(a) ==> durable a[i] |-> xs[i];
`;

describe("cells", () => {
  twins(
    "a write changes one cell of an array of any length",
    `fn f(n: int, i: int, j: int) requires 0 <= i && i «<¦<=» j && j < n {
      let a = array(n, ref(1));
      a[i] := 2;
      assert !a[i] == 2 && !a[j] == 1; //~ here
    }`,
  );
  twins(
    "atomic cells take cas and faa",
    `global a: array<atomic<int>> = array(2, atomic(0));
    main {
      assert cas(a[0], 0, 5) && faa(a[0], 1) == 5;
      assert cas(a[«1¦0»], 0, 1); //~ here
    }`,
  );
  twins(
    "the fields of a struct are cells of their own",
    `main {
      let t = array(2, Slot { key: ref(0), valid: atomic(false) });
      let slot = t[1];
      slot.key := 7;
      assert not !t[1].valid && !t[«1¦0»].key == 7; //~ here
    }`,
  );
  twins(
    "two allocations are apart, and two names for one are not",
    `main {
      let a = array(2, ref(0));
      let b = «array(2, ref(0))¦a»;
      a[0] := 1;
      assert !b[0] == 0; //~ here
    }`,
  );
  twins(
    "a cell of an array passes for any cell",
    `fn set(c: ref<int>) requires c |-> _ ensures c |-> 1 { c := 1; }
    fn f(a: array<ref<int>>) requires len(a) > 2 ** all(a, 0, len(a), 0)
      ensures all(a, 0, 1, 1) ** all(a, 1, len(a), 0) //~ here
    { set(a[«0¦1»]); }`,
  );
});

describe("bounds", () => {
  const reading = (condition: string) => `fn f(a: array<ref<int>>, i: int) requires ${condition} {
    let cell = a[i]; //~ index.bounds
  }`;
  twins("an index is below the length", reading("0 <= i && i «<¦<=» len(a)"));
  twins("an index is not negative", reading("«0¦-1» <= i && i < len(a)"));
  twins(
    "a length is not negative",
    `fn f(n: int) requires n >= «0¦-1» {
      let a = array(n, ref(0)); //~ here
    }`,
  );
  for (const range of ["«0¦-1»..2", "1..«3¦4»", "«1¦2»..1"]) {
    twins(
      `a flush of ${range} lies within the array`,
      `global a: array<ref<int>> = array(3, ref(0));
      main { flush a[${range}]; } //~ here`,
    );
  }
  twins(
    "being in bounds is not being owned",
    `fn f(a: array<ref<int>>) requires len(a) == 4 ** all(a, 0, 2, 0) {
      a[«1¦2»] := 1; //~ here
    }`,
  );
});

describe("loops", () => {
  twins(
    "a for loop stops before its upper bound",
    `fn f(a: array<ref<int>>) requires len(a) > 0 ** all(a, 0, len(a), 0)
      ensures all(a, 0, len(a), 1) //~ here
    {
      for k in 0..len(a) - «0¦1» invariant all(a, 0, k, 1) ** all(a, k, len(a), 0) { a[k] := 1; }
    }`,
  );
  twins(
    "a for loop over a backward range does not run",
    `fn f(lo: int, hi: int) {
      var rounds = 0;
      for k in lo..hi invariant rounds == k - lo { rounds = rounds + 1; }
      assert rounds == «max(0, hi - lo)¦hi - lo»; //~ here
    }`,
  );
  twins(
    "a loop may not change a cell that its invariant leaves out",
    `fn f(a: array<ref<int>>) requires all(a, 0, len(a), 0) {
      for k in 0..len(a) { «!a[k]¦a[k] := 1»; } //~ invariant.missing
    }`,
  );
  twins(
    "break leaves with what that round did",
    `fn f(a: array<ref<int>>, stop: int) requires 0 <= stop && stop < len(a) ** all(a, 0, len(a), 0)
      ensures all(a, 0, stop + 1, 1) ** all(a, stop + 1, len(a), 0) //~ here
    {
      for k in 0..len(a) invariant k <= stop ** all(a, 0, k, 1) ** all(a, k, len(a), 0) {
        «¦if k == stop { break; }»
        a[k] := 1;
        if k == stop { break; }
      }
    }`,
  );
  twins(
    "return from a loop owes the postcondition",
    `fn f(a: array<ref<int>>, v: int) -> int given xs: seq<int> requires holds(a, xs)
      ensures holds(a, xs) ** (result >= 0 ==> xs[result] == v) ** (result < 0 ==> not (v in xs)) //~ here
    {
      for k in 0..len(a) invariant forall i: int :: 0 <= i && i < k ==> xs[i] != v {
        if !a[k] == v { return k + «0¦1»; }
      }
      -1
    }`,
  );
});

describe("flushes", () => {
  const persisting = (body: string) => `fn f(a: array<ref<int>>, n: int)
    requires 0 < n && n <= len(a) ** all(a, 0, n, 1)
    ensures saved(a, 0, n, 1) //~ here
  { ${body} }`;
  twins("a range flush ends before its upper bound", persisting("flush a[0..n - «0¦1»]; fence_sync;"));
  twins("a range flush starts at its lower bound", persisting("flush a[«0¦1»..n]; fence_sync;"));
  twins("a range persists only by fence_sync", persisting("flush a[0..n]; «fence_sync¦fence»;"));
  twins(
    "a range flush does not cover a later write",
    persisting("«a[0] := 1;¦» flush a[0..n]; «¦a[0] := 1;» fence_sync;"),
  );
  twins(
    "two range flushes add up",
    persisting("flush a[0..n / 2]; flush a[«n / 2¦n / 2 + 1»..n]; fence_sync;"),
  );
  twins(
    "a range flush needs all its cells",
    `fn f(a: array<ref<int>>) requires len(a) > 1 ** all(a, «0¦1», len(a), 1) {
      flush a; //~ here
    }`,
  );
  twins(
    "a flush of a struct covers each field",
    `global t: array<Slot> = array(2, Slot { key: ref(0), valid: atomic(false) });
    global done: ref<bool> = false;
    main { t[1].key := 7; t[1].valid := true; flush t[1]«¦.key»; fence; done := true; }
    recover { if !done { assert !t[1].key == 7 && !t[1].valid; } } //~ here`,
  );
  twins(
    "a range is flushed only after the fence",
    `fn f(a: array<ref<int>>) requires all(a, 0, len(a), 1)
      ensures forall i: int :: 0 <= i && i < len(a) ==> «<PF>¦» flushed a[i] |-> 1 //~ here
    { flush a; }`,
  );
  twins(
    "a callee's flushes of a range wait for the caller's fence",
    `fn start(a: array<ref<int>>) requires all(a, 0, len(a), 1)
      ensures <PFS> saved(a, 0, len(a), 1)
    { flush a; }
    fn f(a: array<ref<int>>) requires all(a, 0, len(a), 1)
      ensures saved(a, 0, len(a), 1) //~ here
    { start(a); «fence_sync¦fence»; }`,
  );
  twins(
    "is_durable speaks of the cells that it is said of",
    `fn f(a: array<ref<int>>) requires len(a) > 1 ** saved(a, 0, len(a), 0)
      ensures forall i: int :: 0 <= i && i < len(a) ==> (a[i] |-> _ ** (i > «1¦0» ==> is_durable(a[i]))) //~ here
    { a[1] := 1; }`,
  );
});

describe("splitting and joining", () => {
  twins(
    "adjacent ranges join",
    `fn f(a: array<ref<int>>, k: int, n: int) requires all(a, 0, k, 1) ** all(a, k + «0¦1», n, 1)
      ensures all(a, 0, n, 1) //~ here
    {}`,
  );
  twins(
    "a range splits into parts that do not overlap",
    `fn f(a: array<ref<int>>, k: int, n: int) requires 0 <= k && k < n ** all(a, 0, n, 1)
      ensures all(a, 0, k + «0¦1», 1) ** all(a, k, n, 1) //~ here
    {}`,
  );
  twins(
    "a range splits by any condition",
    `fn f(a: array<ref<int>>, n: int) requires all(a, 0, n, 1)
      ensures forall i: int :: 0 <= i && i < n && i % 2 == 0 ==> a[i] |-> 1
      ensures forall i: int :: 0 <= i && i < n && i % «2¦3» == 1 ==> a[i] |-> 1 //~ here
    {}`,
  );
  twins(
    "a callee takes part of a range, and the rest is framed",
    `fn set(a: array<ref<int>>, lo: int, hi: int) requires 0 <= lo && lo <= hi && hi <= len(a) ** all(a, lo, hi, 0)
      ensures all(a, lo, hi, 1)
    { for k in lo..hi invariant all(a, lo, k, 1) ** all(a, k, hi, 0) { a[k] := 1; } }
    main {
      let a = array(4, ref(0));
      set(a, 1, 3);
      assert !a[0] == 0 && !a[2] == 1 && !a[«3¦1»] == 0; //~ here
    }`,
  );
  twins(
    "one array does not serve as two",
    `fn two(a: array<ref<int>>, b: array<ref<int>>) requires all(a, 0, 2, 0) ** all(b, 0, 2, 0) {}
    main {
      let a = array(2, ref(0));
      two(a, «array(2, ref(0))¦a»); //~ precondition.failed
    }`,
  );
  twins(
    "the contents of joined ranges are found as one sequence",
    `fn f(a: array<ref<int>>, k: int) requires 0 <= k && k < len(a) ** saved(a, 0, k, 1) ** saved(a, k, len(a), 2)
      ensures exists xs: seq<int> :: holds(a, xs) ** xs[k] == «2¦1» //~ here
    {}`,
  );
  twins(
    "one sequence is found from two ranges that speak of it",
    `fn f(a: array<ref<int>>) requires len(a) == 4 ** all(a, 0, 2, 1) ** all(a, 2, 4, 2)
      ensures exists xs: seq<int> :: len(xs) == 4 **
        (forall i: int :: 0 <= i && i < 4 ==> if i < 2 { a[i] |-> xs[i] } else { a[i] |-> xs[i] + 1 }) **
        xs[0] == 1 && xs[3] == «1¦2» //~ here
    {}`,
  );
  twins(
    "a callee's given is found from a range",
    `fn first(a: array<ref<int>>) -> int given v: int requires len(a) > 0 ** all(a, 0, len(a), v)
      ensures result == v
    { !a[0] }
    main {
      let a = array(2, ref(3));
      «¦a[1] := 4;»
      assert first(a) == 3; //~ precondition.failed
    }`,
  );
  twins(
    "halves of a range make a whole",
    `pred half(a: array<ref<int>>) = forall i: int :: 0 <= i && i < len(a) ==> a[i] |->[1/2] 0;
    fn f(a: array<ref<int>>) requires len(a) > 0 ** half(a) «** half(a)¦» {
      a[0] := !a[0] + 1; //~ here
    }`,
  );
  twins(
    "par branches take ranges that do not overlap",
    `fn f(a: array<ref<int>>, k: int) requires 0 < k && k < len(a) ** all(a, 0, len(a), 0) {
      par requires all(a, 0, k + «0¦1», 0) ensures all(a, 0, k, 0) { a[0] := 0; }
      and requires all(a, k, len(a), 0) ensures a[k] |-> 1 { a[k] := 1; } //~ here
      assert !a[0] + !a[k] == 1;
    }`,
  );
  twins(
    "par branches with no clauses write different cells",
    `global a: array<ref<int>> = array(2, ref(0));
    main {
      par { a[0] := 1; }
      and { a[«1¦0»] := 2; } //~ here
    }`,
  );
});

describe("crashes", () => {
  twins(
    "a durable range passes through a crash, and a stored one does not",
    `fn f(a: array<ref<int>>) requires «saved¦all»(a, 0, len(a), 1)
      crash <PC> saved(a, 0, len(a), 1) //~ crash.failed
    {}`,
  );
  twins(
    "a new array is lost unless it is persisted",
    `fn f(n: int) -> array<ref<int>> requires n >= 0
      ensures <PC> saved(result, 0, n, 1) //~ here
    { let a = array(n, ref(1)); flush a; «fence_sync¦fence»; a }`,
  );
  const changing = (condition: string) => `fn f(a: array<ref<int>>)
    requires forall i: int :: 0 <= i && i < len(a) ==> changed(a[i], 0, 1)
    crash <PC> ${condition} //~ crash.failed
  {}`;
  twins(
    "each cell keeps its old value or its new one",
    changing("forall i: int :: 0 <= i && i < len(a) ==> exists v: int :: a[i] |-> v ** «v == 0 ||¦» v == 1"),
  );
  twins(
    "cells do not persist in the order of their indices",
    changing("exists xs: seq<int> :: holds(a, xs) ** (len(a) > 1 ==> xs[0] + «1¦0» >= xs[1])"),
  );
  twins(
    "one witness does not serve for what differs from cell to cell",
    changing(
      "«forall i: int :: 0 <= i && i < len(a) ==> exists v: int :: a[i] |-> v¦exists v: int :: all(a, 0, len(a), v)»",
    ),
  );
  twins(
    "the crash condition holds inside a loop over a range",
    `fn f(a: array<ref<int>>) requires saved(a, 0, len(a), 0) crash <PC> saved(a, 0, len(a), 0) {
      for k in 0..len(a) invariant saved(a, 0, len(a), 0) {
        a[k] := «0¦1»; //~ crash.failed
        a[k] := 0; flush a[k]; fence_sync;
      }
    }`,
  );
  twins(
    "a flushed range persists before a later write",
    `fn f(a: array<ref<int>>, done: ref<bool>)
      requires durable done |-> false ** forall i: int :: 0 <= i && i < len(a) ==> changed(a[i], 0, 1)
      crash <PC> exists d: bool :: durable done |-> d ** (d ==> saved(a, 0, len(a), 1))
    {
      flush a; «fence;¦»
      done := true; //~ crash.failed
    }`,
  );
  twins(
    "persist order is carried cell by cell",
    `fn f(t: array<Slot>)
      requires forall i: int :: 0 <= i && i < len(t) ==> (
        history(t[i].key, [0, 7]) ** history(t[i].valid, [false, true]) **
        persists_before(«t[i].key, t[i].valid¦t[i].valid, t[i].key»))
      crash <PC> forall i: int :: 0 <= i && i < len(t) ==> exists k: int, v: bool ::
        t[i].key |-> k ** t[i].valid |-> v ** (v ==> k == 7) //~ crash.failed
    {}`,
  );
  twins(
    "a witness that is one of two values is tried at both",
    `fn f(a: array<ref<int>>, v: int) given xs: seq<int> requires len(a) > 1 ** holds(a, xs)
      crash <PC> exists ys: seq<int>, zs: seq<int> :: holds(a, ys) ** ys == zs ** zs == xs || zs == xs[0 := v]
    {
      a[«0¦1»] := v; //~ crash.failed
    }`,
  );
});

describe("empty, overlapping and repeating ranges", () => {
  twins(
    "an empty range is had for nothing",
    `fn f(a: array<ref<int>>, n: int)
      ensures all(a, n, n + «0¦1», 0) ** all(a, n, n - 1, 0) //~ here
    {}`,
  );
  twins(
    "an empty range gives no cell",
    `fn f(a: array<ref<int>>) requires len(a) > 0 ** all(a, 0, «1¦0», 0) {
      a[0] := 1; //~ here
    }`,
  );
  twins(
    "an empty range gives no fact",
    `fn f(a: array<ref<int>>, n: int, x: int)
      requires n >= «1¦0» ** forall i: int :: 0 <= i && i < n ==> (a[i] |-> 0 ** x == 1)
    { assert x == 1; } //~ here`,
  );
  twins(
    "owning a range twice says only that it is empty",
    `fn f(a: array<ref<int>>, n: int) requires all(a, 0, n, 0) ** all(a, 0, n, 0) {
      assert «true¦false»; //~ here
    }`,
  );
  twins(
    "an empty array needs no flush",
    `fn f(n: int) -> array<ref<int>> requires 0 <= n && n <= «0¦1»
      ensures saved(result, 0, n, 0) //~ here
    { array(n, ref(0)) }`,
  );
  twins(
    "one cell does not serve every index",
    `fn f(a: array<ref<int>>) requires len(a) == 2 ** all(a, 0, 2, 0)
      ensures forall i: int :: 0 <= i && i < 2 ==> a[«i¦0»] |-> 0 //~ here
    {}`,
  );
  twins(
    "an index that repeats does not multiply its cell",
    `fn f(a: array<ref<int>>) requires len(a) == 4 ** all(a, 0, 4, 0)
      ensures forall i: int :: 0 <= i && i < 4 ==> a[«3 - i¦i / 2»] |-> 0 //~ here
    {}`,
  );
  twins(
    "a sequence of indices may repeat",
    `fn f(a: array<ref<int>>) given at: seq<int>
      requires all(a, 0, len(a), 0) ** len(at) == len(a)
      requires forall i: int :: 0 <= i && i < len(a) ==> 0 <= at[i] && at[i] < len(a)
      ensures forall i: int :: 0 <= i && i < len(a) ==> a[«i¦at[i]»] |-> 0 //~ here
    {}`,
  );
  twins(
    "neighbours overlap",
    `fn f(a: array<ref<int>>) requires len(a) == 4 ** all(a, 0, 4, 0)
      ensures forall i: int :: 0 <= i && i < 2 ==> (a[i] |-> 0 ** a[i + «2¦1»] |-> 0) //~ here
    {}`,
  );
  twins(
    "a share of each cell is more than 0",
    `fn f(a: array<ref<int>>) requires all(a, 0, len(a), 0)
      ensures forall i: int :: 0 <= i && i < len(a) ==> a[i] |->[«1/2¦0»] 0 //~ here
    {}`,
  );
});

test("the programs of the manual have the verdicts that they state", async () => {
  const page = readFileSync(join(__dirname, "../../docs/arrays.md"), "utf8");
  const programs = [...page.matchAll(/```spr\n(.*?)```/gs)];
  expect(programs).not.toEqual([]);
  for (const [, text] of programs) await expectVerdict(text);
});

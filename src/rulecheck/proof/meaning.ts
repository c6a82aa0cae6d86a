// What the resources of the packaged tables mean in the memory model.
import { seen, type Memory } from "./machine.js";
import { all, atMost, choose, equal, implies, some, type Script, type View } from "./script.js";

export type Value = string | View;

/** A piece of ownership that an assertion holds when `guard` does. A `final` one has no amount, and lasts. */
export interface Share {
  guard: string;
  cell: string;
  amount: string | "final";
  /** A view that all pieces of the cell agree on, though the memory does not fix it. */
  agreed?: View;
  /** Likewise, values. */
  alike?: string[];
}

export interface Meant {
  formula: string;
  shares: Share[];
}

interface Reading {
  script: Script;
  memory: Memory;
  store: View;
  /** The memory is as a crash has just left it. */
  justCrashed: boolean;
  /** The argument for the parameter of this name. */
  term(name: string): string;
  view(name: string): View;
  /** The set of one value of a cell. */
  only(value: string): string;
}

function lastWrite({ memory, term }: Reading, amount: string, ...more: string[]): Meant {
  const [cell, time] = [term("l"), memory.top(term("l"))];
  const fraction = amount === "final" ? [] : [`(< 0.0 ${amount})`, atMost(amount, "1.0")];
  const formula = all(atMost("0", time), equal(memory.written(cell, time), term("v")), ...fraction, ...more);
  return { formula, shares: [{ guard: "true", cell, amount }] };
}

function isSeen({ memory, store, term }: Reading): string {
  const cell = term("l");
  if (!memory.lines) return atMost(memory.top(cell), seen(store, cell));
  // A rule about lines counts on the view itself, so there a first write goes without saying only if it is durable.
  const isSettled = all(equal(memory.top(cell), "0"), atMost("0", memory.persist(cell)));
  return some(atMost(memory.top(cell), store(cell)), isSettled);
}

const isAt = ({ memory, term }: Reading): string => equal(memory.top(term("l")), term("t"));

function content(it: Reading): Meant {
  const agreed = it.view("V");
  const { formula, shares } = lastWrite(
    it,
    it.term("q"),
    it.script.included(agreed, it.memory.stored(it.term("l"))),
  );
  return { formula, shares: shares.map((share) => ({ ...share, agreed })) };
}

/** Each write that a crash can keep has a value in `may`, and if the cell is `safe` it keeps one. */
function crashBounds({ script, memory, term }: Reading): string[] {
  const [cell, time] = [term("l"), script.name()];
  const isKeepable = all(atMost(seen(memory.persist, cell), time), atMost(time, memory.top(cell)));
  const isListed = `(select ${term("may")} ${memory.written(cell, time)})`;
  return [
    `(forall ((${time} Int)) ${implies(isKeepable, isListed)})`,
    implies(term("safe"), atMost("0", memory.persist(cell))),
  ];
}

function contents(it: Reading): Meant {
  const [may, safe] = [it.term("may"), it.term("safe")];
  // Each owner comes through a crash alone. They still agree, since each then has the exact bounds.
  if (it.justCrashed)
    return lastWrite(it, it.term("q"), safe, equal(may, it.only(it.term("v"))), ...crashBounds(it));
  const { formula, shares } = lastWrite(it, it.term("q"), ...crashBounds(it));
  return { formula, shares: shares.map((share) => ({ ...share, alike: [may, safe] })) };
}

export const MEANINGS: ReadonlyMap<string, (reading: Reading) => Meant> = new Map([
  ["last", (it: Reading): Meant => lastWrite(it, it.term("q"), isSeen(it), isAt(it))],
  ["final", (it: Reading): Meant => lastWrite(it, "final", isSeen(it), isAt(it))],
  ["value", (it: Reading): Meant => lastWrite(it, it.term("q"), isSeen(it))],
  ["content", content],
  ["contents", contents],
  ["constant", (it: Reading): Meant => lastWrite(it, "final", ...crashBounds(it))],
]);

const about = (shares: readonly Share[], cell: string): (Share & { applies: string })[] =>
  shares.map((share) => ({ ...share, applies: all(share.guard, equal(share.cell, cell)) }));

export function amountOf(shares: readonly Share[], cell: string): string {
  const amounts = about(shares, cell).filter(({ amount }) => amount !== "final");
  return `(+ 0.0 0.0 ${amounts.map(({ applies, amount }) => choose(applies, amount, "0.0")).join(" ")})`;
}

export const mentions = (shares: readonly Share[], cell: string): string =>
  some(...about(shares, cell).map(({ applies }) => applies));

const isFinal = (shares: readonly Share[], cell: string): string =>
  mentions(
    shares.filter(({ amount }) => amount === "final"),
    cell,
  );

function agree(script: Script, a: Share, b: Share): string {
  const { alike } = b;
  if (a.alike && alike) return all(...a.alike.map((value, i) => equal(value, alike[i] ?? value)));
  if (!a.agreed || !b.agreed) return `${a.agreed === b.agreed}`;
  return all(script.included(a.agreed, b.agreed), script.included(b.agreed, a.agreed));
}

function allAgree(script: Script, shares: readonly Share[]): string {
  const pairs = shares.flatMap((a) =>
    about(shares, a.cell).map((b) => implies(all(a.guard, b.applies), agree(script, a, b))),
  );
  return all(...pairs);
}

/** Shares of one cell come to at most 1, and to less if some of it was given up for good. */
export function canCoexist(script: Script, taken: readonly Share[], held: readonly Share[]): string {
  const fits = ({ cell }: Share): string =>
    all(
      atMost(amountOf(taken, cell), "1.0"),
      implies(isFinal([...taken, ...held], cell), `(< ${amountOf(taken, cell)} 1.0)`),
    );
  return all(...taken.map(fits), allAgree(script, [...taken, ...held]));
}

/** That `given` is no more than was `taken`, and makes a cell read-only only by giving some of it up. */
export function isConserved(
  script: Script,
  taken: readonly Share[],
  held: readonly Share[],
  given: readonly Share[],
): string {
  const fits = ({ cell }: Share): string => {
    const [before, after] = [amountOf(taken, cell), amountOf(given, cell)];
    const wasFinal = isFinal([...taken, ...held], cell);
    return all(
      atMost(after, before),
      implies(isFinal(given, cell), some(wasFinal, `(< ${after} ${before})`)),
    );
  };
  const keepsAgreement = (share: Share): string => {
    const earlier = about([...taken, ...held], share.cell).map((old) =>
      all(old.applies, agree(script, old, share)),
    );
    return implies(share.guard, some(equal(amountOf(taken, share.cell), "1.0"), ...earlier));
  };
  return all(...given.map(fits), ...given.map(keepsAgreement), allAgree(script, given));
}

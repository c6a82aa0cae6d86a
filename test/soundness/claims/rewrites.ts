// The grammar of claims, as ways to change one. None has to keep a claim true: the judge sees to that.
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import { Terms } from "./terms.js";
import {
  BODY,
  CRASH,
  ENSURES,
  REQUIRES,
  TRUE,
  alike,
  arg,
  bool,
  contentOf,
  fact,
  fitsScope,
  frac,
  int,
  isCell,
} from "./tree.js";
import {
  named,
  node,
  relate,
  replaceAll,
  replaceAt,
  sitesOf,
  star,
  type Node,
  type Op,
  type Site,
} from "./tree.js";

const MODALITIES = ["PC", "PC", "PC", "PC", "PCF", "PCF", "PF", "PFS", "NB", "NF", "obj"];
const QUALITIES = ["durable", "stable", "knowledge", "objective"];
const FLAVOURS = ["", "flushed", "durable", "readonly", "flushed readonly", "durable readonly"];

const assertion = (op: Op, args: Node[], word = "", binds: Node[] = []): Node =>
  node(op, "assertion", args, word, binds);
const step = (op: Op, args: Node[] = [], binds: Node[] = []): Node => node(op, "step", args, "", binds);
const isAssertion = (part: Node): boolean => part.sort === "assertion";
const isTerm = ({ sort, op }: Node): boolean =>
  !["assertion", "step", "definition"].includes(sort) && op !== "claim";

/** What a rewrite has to work with, at the place that it rewrites. */
class Place {
  readonly terms: Terms;

  constructor(
    readonly dice: Dice,
    private readonly claim: Node,
    readonly scope: Node[],
  ) {
    this.terms = new Terms(dice, scope);
  }

  with(variable: Node): Place {
    return new Place(this.dice, this.claim, [...this.scope, variable]);
  }

  /** An assertion from elsewhere in the claim, since one made from nothing would hardly ever hold. */
  borrowed(): Node {
    const clause = arg(this.claim, this.dice.chance(80) ? ENSURES : REQUIRES);
    const found = sitesOf(clause).filter((site) => isAssertion(site.node) && site.node.op !== "fact");
    const fitting = found.map((site) => site.node).filter((part) => fitsScope(part, this.scope));
    return fitting.find(() => this.dice.chance(50)) ?? fitting.at(-1) ?? TRUE;
  }

  cell(): Node | undefined {
    const cells = sitesOf(this.claim).filter((site) => isCell(site.node) && fitsScope(site.node, this.scope));
    return this.dice.shuffled(cells)[0]?.node;
  }

  /** The terms of `part`, in a random order, apart from those in definitions and the shares. */
  termsIn(part: Node): Site[] {
    const found = sitesOf(part, this.scope).filter(
      (site) =>
        isTerm(site.node) && !["frac", "array<ref<int>>"].includes(site.node.sort) && !site.inDefinition,
    );
    return this.dice.shuffled(found);
  }
}

interface Rewrite {
  at: (part: Node) => boolean;
  /** The chance, in percent, that it changes every copy of the part, so that they still match. */
  everywhere: number;
  make: (part: Node, place: Place) => Node | undefined;
}

/**
 * Puts patterns in place of some terms, and perhaps says something of their unknowns. Each pattern has one
 * new unknown, so that there is a solution to find.
 */
function withWitnesses(part: Node, place: Place): Node {
  const { dice, terms } = place;
  const unknowns: Node[] = [];
  const replaced: number[][] = [];
  const most = dice.pick([1, 2, 2, 3]);
  let body = part;
  for (const { node: term, path, scope } of place.termsIn(part)) {
    const overlaps = (other: number[]): boolean => other.every((at, i) => at === (path[i] ?? at));
    if (replaced.length === most || replaced.some(overlaps) || (term.sort !== "int" && dice.chance(92)))
      continue;
    const unknown = terms.fresh("w", term.sort);
    body = replaceAt(body, path, new Terms(dice, [...scope, ...unknowns]).pattern(unknown));
    unknowns.push(unknown);
    replaced.push(path);
  }
  if (dice.chance(65)) body = star(...dice.shuffled([body, fact(terms.with(...unknowns).comparison())]));
  return unknowns.length > 0 ? assertion("exists", [body], "", unknowns) : part;
}

/** Perhaps makes one number in `part` depend on `index`. */
function indexed(part: Node, index: Node, place: Place): Node {
  const site = place.termsIn(part).find(({ node: term }) => term.sort === "int");
  if (!site || place.dice.chance(40)) return part;
  return replaceAt(part, site.path, place.dice.pick([index, node("+", "int", [site.node, index])]));
}

function folded(part: Node, place: Place): Node {
  const { dice, terms } = place;
  const quality = dice.chance(10) ? dice.pick(QUALITIES) : "";
  if (dice.chance(25)) return named(quality, part);
  const counter = terms.fresh("d", "int");
  const body = star(dice.chance(30) ? indexed(part, counter, place) : part, assertion("again", []));
  const call = named(`${quality} recursive`, body, "assertion", counter);
  return { ...call, args: call.args.with(-1, dice.chance(80) ? int(0) : terms.int(0)) };
}

function unfolded(call: Node): Node {
  const definition = arg(call, 0);
  const body = replaceAll(arg(definition, 0), assertion("again", []), TRUE);
  return definition.binds.reduce((text, parameter, i) => replaceAll(text, parameter, arg(call, i + 1)), body);
}

function reshared(part: Node, { dice, terms }: Place): Node {
  const share = arg(part, 1);
  const withShare = (other: Node): Node => replaceAt(part, [1], other);
  const half = withShare(share.op === "_" ? share : node("/", "frac", [share, frac("2")]));
  return dice.any(
    () => star(half, half),
    () => half,
    () => withShare(terms.any("frac") ?? share),
    () => withShare(node("_", "frac")),
    () => replaceAt(part, [2], node("_", arg(part, 2).sort)),
    () => ({ ...withShare(frac("1")), word: dice.pick(FLAVOURS) }),
  );
}

function branched(part: Node, place: Place): Node {
  const { dice, terms } = place;
  const inner = terms.fresh("v", "int");
  const other = dice.pick([part, place.borrowed(), fact(terms.bool())]);
  const option = terms.any("Option<int>") ?? node("None", "Option<int>");
  return dice.any(
    () => assertion("||", dice.shuffled([part, other])),
    () => assertion("==>", [terms.bool(), part]),
    () => assertion("if", [terms.bool(), ...dice.shuffled([part, other])]),
    () => assertion("match", [option, other, indexed(part, inner, place)], "", [inner]),
  );
}

function newStep(place: Place): Node | undefined {
  const { dice, terms } = place;
  const cell = place.cell();
  const value = cell && terms.any(contentOf(cell));
  return dice.any<Node | undefined>(
    () => cell && value && step("write", [cell, value]),
    () => cell && step("block", [step("flush", [cell]), step(dice.pick(["block", "fence", "fence_sync"]))]),
    () => step(dice.pick(["fence", "fence_sync"])),
    () => step(dice.pick(["check", "fork"]), [place.borrowed()]),
    () => step("par", [place.borrowed(), dice.chance(50) ? TRUE : place.borrowed()]),
    () => named(dice.pick(["takes", "borrows"]), place.borrowed(), "step"),
    () => step("if", [terms.bool(0), step("block"), step("block")]),
  );
}

/** A loop keeps what its invariant owns, or gives it up, or gains it, and then the postcondition has it too. */
function withLoop(claim: Node, place: Place): Node {
  const { dice, terms } = place;
  const index = terms.fresh("r", "int");
  const [from, to] = terms.bounds();
  const owned = place.borrowed();
  const gains = relate("<", from, index);
  const when = dice.pick([bool(true), gains, relate("<", index, to), terms.with(index).comparison()]);
  const invariant = when.op === "literal" ? owned : assertion("==>", [when, owned]);
  const loop = step("for", [from, to, invariant, step("block")], [index]);
  const block = dice.pick(sitesOf(claim).filter((site) => site.node.op === "block"));
  const longer = replaceAt(claim, block.path, inserted(block.node, loop, dice));
  return when === gains ? replaceAt(longer, [ENSURES], star(arg(claim, ENSURES), owned)) : longer;
}

function inserted(block: Node, added: Node, dice: Dice): Node {
  return { ...block, args: block.args.toSpliced(dice.between(0, block.args.length), 0, added) };
}

const REWRITES = {
  witness: { at: isAssertion, everywhere: 15, make: withWitnesses },
  fact: { at: isAssertion, everywhere: 10, make: (part, { terms }) => star(part, fact(terms.bool())) },
  copy: {
    at: isAssertion,
    everywhere: 0,
    make: (part, place) => star(part, place.dice.chance(50) ? part : place.borrowed()),
  },
  reorder: {
    at: ({ op }) => op === "**",
    everywhere: 0,
    make: (part, { dice }) => star(...dice.shuffled(part.args).slice(dice.below(2))),
  },
  alias: {
    at: isCell,
    everywhere: 0,
    make: ({ sort }, { terms }) => terms.any(sort),
  },
  term: {
    at: (part) => isTerm(part) && !part.sort.includes("ref") && part.sort !== "frac",
    everywhere: 20,
    make: (part, { dice, terms }) =>
      part.sort === "int" && dice.chance(40) ? node("+", "int", [part, int(1)]) : terms.any(part.sort),
  },
  opaque: {
    at: ({ sort }) => sort === "int" || sort === "bool",
    everywhere: 70,
    make: (part, { dice, terms }) =>
      dice.chance(50)
        ? named(dice.pick(["pure", "opaque"]), part)
        : node("if", part.sort, [terms.quantified(), part, terms.any(part.sort) ?? part]),
  },
  share: { at: ({ op }) => op === "|->", everywhere: 20, make: reshared },
  range: {
    at: isAssertion,
    everywhere: 15,
    make: (part, place) => {
      const index = place.terms.fresh("i", "int");
      const body = place.dice.chance(50)
        ? indexed(part, index, place)
        : withWitnesses(part, place.with(index));
      return assertion("forall", [...place.terms.bounds(), body], "", [index]);
    },
  },
  split: {
    at: (part) => part.op === "forall" && isAssertion(part),
    everywhere: 0,
    make: (part, { dice, terms }) => {
      const middle = terms.int(0);
      const one = replaceAll(arg(part, 2), part.binds[0] ?? part, middle);
      return dice.pick([one, star(replaceAt(part, [1], middle), replaceAt(part, [0], middle))]);
    },
  },
  fold: {
    at: isAssertion,
    everywhere: 70,
    make: (part, place) =>
      part.op === "call" && place.dice.chance(60) ? unfolded(part) : folded(part, place),
  },
  modality: {
    at: isAssertion,
    everywhere: 50,
    make: (part, place) => {
      const cell = place.dice.chance(15) && place.cell();
      if (!cell) return assertion("modality", [part], place.dice.pick(MODALITIES));
      return place.dice.pick([assertion("ifRec", [cell, part]), star(part, assertion("survives", [cell]))]);
    },
  },
  branch: { at: isAssertion, everywhere: 30, make: branched },
  step: {
    at: ({ op }) => op === "block",
    everywhere: 0,
    make: (part, place) => inserted(part, newStep(place) ?? step("fence"), place.dice),
  },
  loop: { at: ({ op }) => op === "claim", everywhere: 0, make: withLoop },
  crash: {
    at: (part) => part.op === "claim" && alike(arg(part, CRASH), TRUE),
    everywhere: 0,
    make: (part, place) => replaceAt(part, [CRASH], assertion("modality", [place.borrowed()], "PC")),
  },
} satisfies Record<string, Rewrite>;

export type RewriteName = keyof typeof REWRITES;

/** `inStep` changes every copy of a whole conjunct of the postcondition. The result may be ill-formed. */
export function rewritten(claim: Node, name: RewriteName, dice: Dice, inStep = false): Node | undefined {
  const { at, everywhere, make }: Rewrite = REWRITES[name];
  // A definition that changes in one place no longer matches its other uses.
  const isDull = (site: Site): boolean => site.node.op === "fact" || site.inDefinition;
  const all = sitesOf(claim).filter((site) => at(site.node) && (!isDull(site) || dice.chance(15)));
  // The search is at work where something has to be shown.
  const clause = dice.pick([ENSURES, ENSURES, ENSURES, ENSURES, CRASH, BODY, REQUIRES]);
  const within = (wanted: number): Site[] => all.filter(({ path }) => path[0] === wanted);
  const depth = arg(claim, ENSURES).op === "**" ? 2 : 1;
  const conjuncts = within(ENSURES).filter(({ path }) => path.length === depth);
  const sites = [inStep ? conjuncts : within(clause), within(ENSURES), all].find((found) => found.length > 0);
  if (!sites) return undefined;
  const { node: part, path, scope } = dice.pick(sites);
  const made = make(part, new Place(dice, claim, path.length > 0 ? scope : claim.binds));
  return (
    made && (inStep || dice.chance(everywhere) ? replaceAll(claim, part, made) : replaceAt(claim, path, made))
  );
}

// Makes a claim smaller for as long as it shows the same problem.
import { TRUE, bool, frac, freeVariables, int, isWellFormed, node, replaceAll, replaceAt } from "./tree.js";
import { sitesOf, sizeOf, star, type Node } from "./tree.js";

const SIMPLEST: Partial<Record<Node["sort"], Node[]>> = {
  int: [int(0), int(1), int(2)],
  bool: [bool(true), bool(false)],
  frac: [frac("1")],
  assertion: [TRUE],
  step: [node("block", "step")],
};
const TRIED_AT_ONCE = 30;

function simplerThan(part: Node): Node[] {
  const inner = sitesOf(part).map((site) => site.node);
  const shorter =
    part.op === "**" || part.op === "block" ? part.args.map((_, i) => part.args.toSpliced(i, 1)) : [];
  const used = (): Node[] => freeVariables({ ...part, binds: [] });
  const binds =
    ["claim", "exists"].includes(part.op) && part.binds.filter((v) => used().some((u) => u.word === v.word));
  return [
    ...(SIMPLEST[part.sort] ?? []),
    ...inner.filter((other) => other !== part && other.sort === part.sort && other.op !== "define"),
    ...shorter.map((args) => (part.op === "**" ? star(...args) : { ...part, args })),
    ...(binds && (binds.length > 0 || part.op === "claim") ? [{ ...part, binds }] : []),
    ...(part.op === "|->" && part.word ? [{ ...part, word: "" }] : []),
  ];
}

/** A word before `|->` counts too. */
const weightOf = (claim: Node): number =>
  sizeOf(claim) + sitesOf(claim).filter(({ node }) => node.op === "|->" && node.word).length;

/** `stillShows` answers for many claims at once. */
export async function shrunk(
  claim: Node,
  mayShow: (claim: Node) => boolean,
  stillShows: (claims: Node[]) => Promise<boolean[]>,
): Promise<Node> {
  const candidates = sitesOf(claim).flatMap(({ node: part, path }) =>
    simplerThan(part).flatMap((by) => [replaceAt(claim, path, by), replaceAll(claim, part, by)]),
  );
  const limit = weightOf(claim);
  const smaller = [...new Map(candidates.map((other) => [JSON.stringify(other), other])).values()]
    .map((other) => ({ other, weight: weightOf(other) }))
    .filter(({ other, weight }) => weight < limit && isWellFormed(other) && mayShow(other))
    .sort((a, b) => a.weight - b.weight)
    .map(({ other }) => other);
  while (smaller.length > 0) {
    const batch = smaller.splice(0, TRIED_AT_ONCE);
    const next = batch[(await stillShows(batch)).indexOf(true)];
    if (next) return shrunk(next, mayShow, stillShows);
  }
  return claim;
}

import { LIMITS } from "../source/limits.js";
import { unparenthesised, type Hint, type Range, type Syntax } from "./ast.js";
import { buildArgs, buildExpr, buildOperand, withHints } from "./build-expressions.js";
import { buildBinders, buildLooseBinders } from "./build-types.js";
import { between, present, SyntaxProblem, type Tree } from "./tree.js";

/** Loosest first. */
const LEVELS = [
  [":=", "OP="],
  ["**"],
  ["where"],
  ["<==>"],
  ["==>"],
  ["||"],
  ["&&"],
  ["@"],
  ["==", "!=", "<", "<=", ">", ">=", "in", "|->", "|->["],
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>"],
  ["+", "-", "++"],
  ["*", "/", "%"],
];
const LEVEL = new Map(LEVELS.flatMap((operators, level) => operators.map((text) => [text, level] as const)));
const levelOf = (operator: string): number => present(LEVEL.get(operator), "an operator");
const TIGHTEST = LEVELS.length;
const SPELLINGS = new Map([
  [">(=)", ">="],
  ["≥", ">="],
  ["∈", "in"],
]);
const POINTS_TO_WORDS = ["durable", "flushed", "readonly"];

function operatorOf(tree: Tree): string {
  if (tree.kind === ">(>)") return tree.name.text === ">>" ? ">>" : "OP=";
  return SPELLINGS.get(tree.kind) ?? tree.kind;
}

export function tooDeep(range: Range): SyntaxProblem {
  const message = `this is nested or chained more than ${LIMITS.depth} levels deep`;
  return new SyntaxProblem("limit.nesting", message, range, "name a part of it with `let`, `fn` or `pred`");
}

/**
 * Folds the flat list of an `expr` by precedence. The hints at its very end go to `trailing`, if that
 * is given, and otherwise to the write, if the expression is one.
 */
export function foldOperators(expr: Tree, trailing?: Hint[]): Syntax {
  const items = expr.children.flatMap((item) =>
    item.rule === "operand" ? [...item.all("prefix"), item] : item,
  );
  if (items.length > 4 * LIMITS.depth) throw tooDeep(expr.range);
  const writes = items.some((item) => item.rule === "operator" && item.kind === ":=");
  const lastHints = trailing ?? (writes ? [] : undefined);
  let at = 0;

  const parse = (minimum: number): Syntax => {
    let left = operand();
    for (let item = items[at]; item !== undefined; item = items[at]) {
      const operator = operatorOf(item);
      const level = levelOf(operator);
      if (level < minimum) break;
      at++;
      const right = parse(operator === "==>" ? level : level + 1);
      left = combine(operator, item, left, right);
      if (operator === ":=" && at === items.length && !trailing) left = withHints(left, lastHints ?? []);
    }
    return left;
  };

  const operand = (): Syntax => {
    // The hints of `!c with ...` are those of the read.
    const reads: Tree[] = [];
    let item = present(items[at++], "an expression");
    for (; item.rule === "prefix" && item.kind === "!"; item = present(items[at++], "a read"))
      reads.push(item);
    const hints: Hint[] = [];
    let value =
      item.rule === "prefix"
        ? prefixed(item, parse)
        : buildOperand(item, (at === items.length && lastHints) || hints);
    for (const bang of reads.reverse()) {
      value = {
        kind: "operation",
        operation: "read",
        args: [value],
        hints: [],
        ...between(bang.range, value),
      };
    }
    return withHints(value, hints);
  };

  return parse(0);
}

function prefixed(prefix: Tree, parse: (minimum: number) => Syntax): Syntax {
  const tree = prefix.child(0);
  const { kind, range } = tree;
  switch (kind) {
    case "-":
    case "~":
    case "not": {
      const operand = parse(TIGHTEST);
      return { kind: "unary", operator: kind, operand, ...between(range, operand) };
    }
    case "<": {
      const body = parse(levelOf("@"));
      const args = buildArgs(tree.find("args"));
      return { kind: "modal", name: tree.get("name").name, args, body, ...between(range, body) };
    }
    case "exists":
    case "forall": {
      const body = parse(levelOf("**"));
      const triggers = tree.all("triggerTerms").map(buildArgs);
      const binders = buildBinders(tree.get("binders"));
      return { kind, binders, ...(triggers.length > 0 && { triggers }), body, ...between(range, body) };
    }
    case "|":
    case "||": {
      const body = parse(0);
      return { kind: "closure", params: buildLooseBinders(tree), body, ...between(range, body) };
    }
    case "mentioned": {
      const resource = parse(TIGHTEST);
      return { kind, resource, ...between(range, resource) };
    }
    default: {
      const body = parse(levelOf("|->"));
      const whole = between(range, body);
      if (body.kind === "pointsTo") return { ...body, words: [kind, ...body.words], ...whole };
      throw new SyntaxProblem("syntax.unexpected", `expected a points-to after \`${kind}\``, whole);
    }
  }
}

function combine(operator: string, tree: Tree, left: Syntax, right: Syntax): Syntax {
  const range = between(left, right);
  switch (operator) {
    case ":=":
      return { kind: "operation", operation: "write", args: [left, right], hints: [], ...range };
    case "OP=":
      return { kind: "modify", operator: tree.name.text.slice(0, -1), target: left, value: right, ...range };
    case "where":
      return { kind: "where", resource: left, filter: right, ...range };
    case "@":
      return { kind: "modal", name: { text: "at", ...tree.range }, args: [right], body: left, ...range };
    case "|->":
    case "|->[": {
      const share = operator === "|->" ? undefined : buildExpr(tree.child(0).get("expr"));
      const call = wordCall(left);
      const words = call ? [call.word] : [];
      return { kind: "pointsTo", words, cell: call?.operand ?? left, share, value: right, ...range };
    }
    default:
      return { kind: "binary", operator, left, right, ...range };
  }
}

/** `durable (c |-> v)` reads as a call, and is turned into the points-to that it means. */
export function asPointsTo(syntax: Syntax): Syntax {
  const call = wordCall(syntax);
  if (call?.operand.kind !== "pointsTo") return syntax;
  return { ...call.operand, words: [call.word, ...call.operand.words], ...between(syntax, syntax) };
}

function wordCall(syntax: Syntax): { word: string; operand: Syntax } | undefined {
  if (syntax.kind !== "call" || syntax.callee.kind !== "name" || syntax.args.length !== 1) return undefined;
  const word = syntax.callee.name.text;
  const [operand] = syntax.args;
  return operand && POINTS_TO_WORDS.includes(word) ? { word, operand: unparenthesised(operand) } : undefined;
}

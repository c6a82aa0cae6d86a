import { LIMITS } from "../source/limits.js";
import type { Clauses, Hint, PatternSyntax, Syntax, ThreadSyntax } from "./ast.js";
import { buildArgs, buildExpr, buildHints } from "./build-expressions.js";
import { buildBinders, buildPattern, optionalType } from "./build-types.js";
import { foldOperators, tooDeep } from "./operators.js";
import { present, type Tree } from "./tree.js";

/** Statements that never give a block its value, even with no `;` after them. */
const VALUELESS = new Set(["let", "assign", "modify", "assert", "obtain", "ghost", "onCrash"]);

export function buildStatement(tree: Tree): Syntax {
  const { range } = tree;
  const expr = (index = 0): Syntax => buildExpr(tree.get("expr", index));
  const value = (): Syntax => buildStatement(tree.child(-1));
  const body = (): Syntax => buildBlock(tree.get("block"));
  const invariants = (): Syntax[] => tree.all("invariant").flatMap(buildArgs);
  switch (tree.rule) {
    case "expr":
      return buildExpr(tree);
    case "simple":
    case "blockLike":
      return buildStatement(tree.child(0));
    case "block":
      return buildBlock(tree);
    case "let": {
      const pattern = buildPattern(tree.get("pattern"));
      const mutable = tree.kind === "var";
      return { kind: "let", pattern, type: optionalType(tree), value: value(), mutable, ...range };
    }
    case "assign":
      return { kind: "assign", name: tree.child(0).name, value: value(), ...range };
    case "flush": {
      const hints: Hint[] = [];
      const cell = foldOperators(tree.get("expr"), hints);
      return {
        kind: "operation",
        operation: "flush",
        args: [cell],
        hints,
        start: range.start,
        end: cell.end,
      };
    }
    case "fence": {
      const operation = tree.kind === "fence" ? "fence" : "fence_sync";
      return {
        kind: "operation",
        operation,
        args: [],
        hints: tree.all("hint").flatMap(buildHints),
        ...range,
      };
    }
    case "assert": {
      const message = tree.find("string")?.name.text.slice(1, -1);
      return { kind: tree.kind === "check" ? "check" : "assert", condition: expr(), message, ...range };
    }
    case "return":
      return { kind: "return", value: buildArgs(tree)[0], ...range };
    case "break":
      return { kind: "break", ...range };
    case "obtain":
      return { kind: "obtain", binders: buildBinders(tree.get("binders")), body: expr(), ...range };
    case "fold": {
      const kind = tree.kind === "fold" ? "fold" : "unfold";
      return { kind: "ghost", body: { kind, pred: expr(), ...range }, ...range };
    }
    case "forallBy": {
      const [binders, triggers] = [
        buildBinders(tree.get("binders")),
        tree.all("triggerTerms").map(buildArgs),
      ];
      const statement = { kind: tree.rule, binders, triggers, claim: expr(), proof: body(), ...range };
      return { kind: "ghost", body: statement, ...range };
    }
    case "onCrash":
      return { kind: "onCrash", body: body(), ...range };
    case "ghost":
    case "ghostBlock":
      return { kind: "ghost", body: buildStatement(tree.child(1)), ...range };
    case "if":
      return buildIf(tree);
    case "while":
      return {
        kind: "while",
        ...buildTest(tree.get("test")),
        invariants: invariants(),
        body: body(),
        ...range,
      };
    case "for": {
      const index = tree.get("name").name;
      return {
        kind: "for",
        index,
        from: expr(0),
        to: expr(1),
        invariants: invariants(),
        body: body(),
        ...range,
      };
    }
    case "fork":
    case "par":
      return { kind: tree.rule, threads: tree.all("thread").map(buildThread), ...range };
    case "open":
      return { kind: "open", resource: expr(), body: body(), ...range };
    case "commit": {
      const [call, result, condition] = buildArgs(tree.child(0));
      return { kind: "commit", call: present(call, "commit"), result, condition, body: body(), ...range };
    }
    case "match": {
      const arms = tree.all("arm").map((arm) => ({
        pattern: buildPattern(arm.child(0)),
        body: asValue(buildStatement(arm.child(2).child(0))),
      }));
      return { kind: "match", subject: expr(), arms, ...range };
    }
    default:
      throw new Error(`no builder for the rule ${tree.rule}`);
  }
}

function asValue(syntax: Syntax): Syntax {
  if (!VALUELESS.has(syntax.kind)) return syntax;
  return { kind: "block", statements: [syntax], start: syntax.start, end: syntax.end };
}

function buildBlock(tree: Tree): Syntax {
  const parts = tree.all("statement").map((statement) => statement.child(0));
  const statements = parts.map((part) => buildStatement(part.child(0)));
  const last = statements.at(-1);
  const hasValue = last !== undefined && !parts.at(-1)?.has(";") && !VALUELESS.has(last.kind);
  return { kind: "block", value: hasValue ? statements.pop() : undefined, statements, ...tree.range };
}

function buildTest(tree: Tree): { pattern?: PatternSyntax; condition: Syntax } {
  const pattern = tree.find("pattern");
  return { ...(pattern && { pattern: buildPattern(pattern) }), condition: buildExpr(tree.get("expr")) };
}

function buildIf(tree: Tree): Syntax {
  const keywords = tree.children.filter((child) => child.rule === "" && child.kind === "if");
  if (keywords.length > LIMITS.depth) throw tooDeep(tree.range);
  const tests = tree.all("test").map(buildTest);
  const blocks = tree.all("block").map(buildBlock);
  const { end } = tree.range;
  const chain = tests.reduceRight<Syntax | undefined>((otherwise, test, i) => {
    const { start } = present(keywords[i], "if").range;
    return { kind: "if", ...test, then: present(blocks[i], "if"), else: otherwise, start, end };
  }, blocks[tests.length]);
  return present(chain, "if");
}

function buildThread(tree: Tree): ThreadSyntax {
  return { clauses: buildClauses(tree), body: buildBlock(tree.get("block")), ...tree.range };
}

export function buildClauses(parent: Tree): Clauses {
  const clauses: Clauses = {
    keywords: [],
    given: [],
    requires: [],
    ensures: [],
    crash: [],
    decreases: [],
    opens: [],
    atomically: [],
  };
  for (const clause of parent.all("clause")) {
    const tree = clause.child(0);
    const { kind } = tree;
    clauses.keywords.push(tree.child(0).name);
    if (
      kind === "requires" ||
      kind === "ensures" ||
      kind === "crash" ||
      kind === "decreases" ||
      kind === "opens"
    ) {
      clauses[kind].push(...buildArgs(tree));
    } else if (kind === "atomically") {
      const part = (word: string): Syntax[] =>
        tree
          .all("atomicClause")
          .filter((each) => each.kind === word)
          .flatMap(buildArgs);
      const binders = buildBinders(tree.find("binders"));
      clauses.atomically.push({
        binders,
        requires: part("requires"),
        ensures: part("ensures"),
        ...tree.child(0).range,
      });
    } else {
      clauses.given.push(...buildBinders(tree.get("binders")));
    }
  }
  return clauses;
}

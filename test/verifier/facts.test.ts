// Facts that need no hint, and claims like them that are false. Each line of facts/*.facts is one lemma:
// `PREMISE |- CLAIM` or `CLAIM` holds, and one that starts with `wrong:` must be refused. A line that starts with
// `for` gives the parameters of those after it, and one that starts with `pure fn` is a declaration.
import fs from "node:fs";
import path from "node:path";
import { listUnits, verifyUnit } from "../../src/verifier/verify.js";
import { loadSource } from "../support/verify.js";
import { loadZ3 } from "../support/z3.js";

const FOLDER = path.join(__dirname, "facts");
/** Enough for each true fact many times over; a false one may use it all. */
const LIMIT = 200_000;

test.each(fs.readdirSync(FOLDER))(
  "%s",
  async (file) => {
    const lines = fs.readFileSync(path.join(FOLDER, file), "utf8").split("\n");
    let params = "";
    const program = lines.map((line, i) => {
      if (line.startsWith("for ")) params = line.slice("for ".length);
      if (line.startsWith("for ")) return "";
      if (/^($|\/\/|pure fn )/.test(line)) return line;
      const [claim, premise = "true"] = line.replace("wrong: ", "").split(" |- ").reverse();
      return `lemma fact${i}(${params}) requires ${premise} ensures ${claim} {}`;
    });
    const refused = await refusedLines(program.join("\n"));
    expect(refused.map((line) => lines[line - 1])).toEqual(
      lines.filter((line) => line.startsWith("wrong: ")),
    );
  },
  120_000,
);

async function refusedLines(text) {
  const { program, diagnostics } = loadSource(text);
  expect(diagnostics).toEqual([]);
  const options = { solver: await loadZ3(), disabledRules: [], resourceLimit: LIMIT };
  const results = listUnits(program).map(({ id }) => verifyUnit(program, id, options));
  options.solver.close();
  return results.flatMap((result) => result.diagnostics.slice(0, 1).map(({ span }) => span.line));
}

// Writes docs/errors.md, the manual's tables of error codes, from the catalogue.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue } from "../src/catalogue/catalogue.js";
import { renderIndex } from "../src/catalogue/render.js";

writeFileSync(join(import.meta.dirname, "../docs/errors.md"), renderIndex(catalogue()));

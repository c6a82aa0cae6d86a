import fs from "node:fs";
import path from "node:path";

/** The programs of the `.cases` files in a folder. Each starts after a line `// === name`. */
export function casesIn(folder: string) {
  const files = fs.readdirSync(folder).filter((name) => name.endsWith(".cases"));
  return files.flatMap((file) => {
    const [, ...parts] = fs.readFileSync(path.join(folder, file), "utf8").split(/^\/\/ === (.*)\n/m);
    return parts.flatMap((name, i) => (i % 2 === 0 ? [{ file, name, text: parts[i + 1] ?? "" }] : []));
  });
}

// Stands in for the package `string-width` in the bundle. yargs lays out its help on every run, and that
// package's Unicode tables take longer to load than a cached verdict does. Our help is plain ASCII.
export default function stringWidth(text: string): number {
  return text.length;
}

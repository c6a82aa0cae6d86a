import { isUtf8 } from "node:buffer";

/** `legacy` is UTF-8 with stray bytes, such as those of a code page. Each is kept as U+DC00 + byte. */
export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "legacy";
export type LineEnd = "\n" | "\r\n" | "\r";

export interface Decoded {
  /** Without the byte order mark, and with line ends as they were saved. */
  text: string;
  encoding: Encoding;
  bom: boolean;
  /** The commonest one, for lines that an edit adds. */
  lineEnd: LineEnd;
}

const BOM = "\ufeff";
const ESCAPE = 0xdc00;

export function decode(bytes: Uint8Array): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const encoding = wideEncoding(buffer) ?? (isUtf8(buffer) ? "utf-8" : "legacy");
  const whole = toText(buffer, encoding);
  const text = withoutBom(whole);
  return { text, encoding, bom: text.length < whole.length, lineEnd: commonestLineEnd(text) };
}

/** The inverse of `decode`, for any bytes. */
export function encode({ text, encoding, bom }: Decoded): Uint8Array {
  const whole = bom ? BOM + text : text;
  switch (encoding) {
    case "utf-8":
      return Buffer.from(whole, "utf8");
    case "utf-16le":
      return Buffer.from(whole, "utf16le");
    case "utf-16be":
      return Buffer.from(whole, "utf16le").swap16();
    case "legacy":
      return Buffer.concat(
        whole
          .split(/([\udc80-\udcff])/u)
          .map((part, i) => (i % 2 === 0 ? Buffer.from(part) : Buffer.of(part.charCodeAt(0) - ESCAPE))),
      );
  }
}

export function withoutBom(text: string): string {
  return text.startsWith(BOM) ? text.slice(1) : text;
}

function wideEncoding(bytes: Buffer): Encoding | undefined {
  if (bytes.length % 2 !== 0) return undefined;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no mark, the zero halves of ASCII characters give the byte order away.
  let even = 0;
  let odd = 0;
  for (let i = bytes.indexOf(0); i >= 0; i = bytes.indexOf(0, i + 1)) {
    if (i % 2 === 0) even++;
    else odd++;
  }
  if (Math.abs(odd - even) * 20 <= bytes.length) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function toText(bytes: Buffer, encoding: Encoding): string {
  switch (encoding) {
    case "utf-8":
      return bytes.toString("utf8");
    case "utf-16le":
      return bytes.toString("utf16le");
    case "utf-16be":
      return Buffer.from(bytes).swap16().toString("utf16le");
    case "legacy":
      return escapeStrayBytes(bytes);
  }
}

function escapeStrayBytes(bytes: Buffer): string {
  let text = "";
  let copied = 0;
  for (let i = 0; i < bytes.length;) {
    const lead = bytes.readUInt8(i);
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length === 1 || isUtf8(bytes.subarray(i, i + length))) {
      i += length;
    } else {
      text += bytes.toString("utf8", copied, i) + String.fromCharCode(ESCAPE + lead);
      copied = ++i;
    }
  }
  return text + bytes.toString("utf8", copied);
}

function commonestLineEnd(text: string): LineEnd {
  if (!text.includes("\r")) return "\n";
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const crlf = count(/\r\n/g);
  const cr = count(/\r/g) - crlf;
  const lf = count(/\n/g) - crlf;
  if (crlf >= lf && crlf >= cr) return "\r\n";
  return lf >= cr ? "\n" : "\r";
}

import { Chalk, supportsColor, type ChalkInstance } from "chalk";
import type { Paint } from "../traces/paint.js";

export type Colours = ChalkInstance;

export const PLAIN: Colours = new Chalk({ level: 0 });

/** For standard output. NO_COLOR wins over FORCE_COLOR. */
export function terminalColours(): Colours {
  return process.env.NO_COLOR || !supportsColor ? PLAIN : new Chalk({ level: 1 });
}

export function paintWith({ red, yellow, green, bold, dim }: Colours): Paint {
  const styles = { error: red.bold, warning: yellow, good: green, strong: bold, faint: dim };
  return (style, text) => styles[style](text);
}

// The arguments of the package's functions, and their checks.

import type { FileRecord } from "./fields.ts";
import type { Choices } from "./request.ts";

/** The whole of a file. Node's `Buffer` is one. */
export type Bytes = ArrayBufferView | ArrayBuffer;

/** The largest input that is accepted. */
export interface Limits {
  /** Width times height; 2³⁰ by default. */
  max_pixels?: number;
  /** The length of the file; more than 500 MB is refused in any case. */
  max_bytes?: number;
  /** The number of scans; 1,000 by default. */
  max_scans?: number;
}

export interface Options {
  limits?: Limits;
}

export interface AnalyzeOptions<Name extends keyof FileRecord = keyof FileRecord> extends Options {
  /** Give only these fields, in this order, and do only the work that they need. */
  fields?: readonly Name[];
  /**
   * Also decode the pixels, which finds saves that were followed by a crop or a resize, and gives
   * the spatial metrics. With `"auto"`, only files that hint at such a save are decoded.
   */
  pixel?: boolean | "auto";
}

/** Give at most one of `target`, `lossless` and `size`. */
export interface ShrinkOptions extends Options {
  /** The estimated SSIMULACRA2 to keep, from 0 to 100; 80 by default. */
  target?: number;
  /** Change no pixel. */
  lossless?: boolean;
  /** Make the best file of at most so many bytes. */
  size?: number;
  /** Drop the metadata that does not affect how the picture is shown. */
  strip?: boolean;
  /** Write no progressive file. */
  baseline?: boolean;
}

type Rule = [wanted: string, accepts: (value: unknown) => boolean];

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const COUNT: Rule = [
  "a whole number that is not negative",
  (value) => Number.isSafeInteger(value) && Number(value) >= 0,
];
const SCORE: Rule = [
  "a number from 0 to 100",
  (value) => typeof value === "number" && value >= 0 && value <= 100,
];
const NAMES: Rule = [
  "an array of names",
  (value) => Array.isArray(value) && value.every((name) => typeof name === "string"),
];
const PIXEL: Rule = ['true, false or "auto"', (value) => value === "auto" || FLAG[1](value)];

/** A misspelt option is refused, since it would otherwise be ignored in silence. */
function check(options: unknown, rules: Record<string, Rule>): void {
  if (!isObject(options)) throw new TypeError(`the options must be an object, not ${options}`);
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, name) && rules[name];
    if (!rule) {
      throw new TypeError(`there is no option ${name}; there are ${Object.keys(rules).join(", ")}`);
    }
    const [wanted, accepts] = rule;
    if (value !== undefined && !accepts(value)) throw new TypeError(`${name} must be ${wanted}`);
  }
}

/** Checks the options by `rules`, and gives their limits. */
export function limitsOf(options: Options, rules: Record<string, Rule> = {}): Choices {
  check(options, { ...rules, limits: ["an object", isObject] });
  check(options.limits ?? {}, { max_pixels: COUNT, max_bytes: COUNT, max_scans: COUNT });
  return { ...options.limits };
}

export function analyzeChoices(options: AnalyzeOptions): Choices {
  const limits = limitsOf(options, { fields: NAMES, pixel: PIXEL });
  const { fields, pixel } = options;
  return { ...limits, fields, pixel: pixel === true, pixel_for_suspects: pixel === "auto" };
}

export function shrinkChoices(options: ShrinkOptions): Choices {
  const rules = { target: SCORE, lossless: FLAG, size: COUNT, strip: FLAG, baseline: FLAG };
  const limits = limitsOf(options, rules);
  const { target, lossless, size, strip, baseline } = options;
  if ([target !== undefined, lossless, size !== undefined].filter(Boolean).length > 1) {
    throw new TypeError("give only one of target, lossless and size");
  }
  return { ...limits, target, lossless, size, strip, baseline };
}

export function bytesOf(file: Bytes): Uint8Array {
  if (ArrayBuffer.isView(file))
    return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  // `instanceof` would refuse a buffer from another frame, or from outside a test runner's sandbox.
  if (Object.prototype.toString.call(file) === "[object ArrayBuffer]") return new Uint8Array(file);
  throw new TypeError(
    "give the file's bytes, as from `readFileSync(path)` or `await file.arrayBuffer()`",
  );
}

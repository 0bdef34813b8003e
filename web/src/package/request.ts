// What the WebAssembly module can be asked for. `wasm/src/request.rs` has the same shapes.

import type { ShrinkOutcome } from "./fields.ts";

export interface Choices {
  fields?: readonly string[];
  pixel?: boolean;
  pixel_for_suspects?: boolean;
  max_pixels?: number;
  max_bytes?: number;
  max_scans?: number;
  target?: number;
  lossless?: boolean;
  size?: number;
  strip?: boolean;
  baseline?: boolean;
}

export interface Request {
  call:
    | "analyze"
    | "lambda_table"
    | "maps"
    | "shrink"
    | "legend"
    | "row"
    | "plain_row"
    | "unreadable_row"
    | "detail";
  choices?: Choices;
  path?: string;
  cause?: string;
}

export interface Reply<Value> {
  value: Value;
  /** What is too long for JSON: a shrunk file, or the two maps. */
  arrays: Uint8Array<ArrayBuffer>[];
}

/** The value of a `shrink`: its outcome, and the reason as a phrase. */
export interface Explained {
  outcome: ShrinkOutcome;
  reason: string | null;
}

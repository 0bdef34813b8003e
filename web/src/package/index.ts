// The npm package. Importing it loads the WebAssembly module; after that, every call is synchronous.

import {
  type AnalyzeOptions,
  analyzeChoices,
  type Bytes,
  bytesOf,
  limitsOf,
  type Options,
  type ShrinkOptions,
  shrinkChoices,
} from "./arguments.ts";
import { Engine } from "./engine.ts";
import type { FileRecord } from "./fields.ts";
import { load } from "./load.ts";
import type { Explained, Request } from "./request.ts";
import type { LambdaTable, Maps, Shrunk } from "./results.ts";

export type { AnalyzeOptions, Bytes, Limits, Options, ShrinkOptions } from "./arguments.ts";
export { type ErrorKind, JpegaugeError } from "./error.ts";
export type { Action, FileRecord, Reason, Region, ShrinkOutcome, Status } from "./fields.ts";
export type { LambdaRow, LambdaTable, Maps, Shrunk } from "./results.ts";

const engine = new Engine(await load());

/**
 * The record of a JPEG, with the command line's fields. A PNG, BMP, TIFF, PNM or WebP picture is
 * searched for the traces of a JPEG. Damage that leaves part of a picture gives the status `partial`.
 *
 * @throws {JpegaugeError} if the bytes are no picture, are broken before it begins, or are too large;
 * or if a field is unknown.
 */
export function analyze<Name extends keyof FileRecord = keyof FileRecord>(
  file: Bytes,
  options: AnalyzeOptions<Name> = {},
): Pick<FileRecord, Name> {
  const request: Request = { call: "analyze", choices: analyzeChoices(options) };
  return engine.call<FileRecord>(request, bytesOf(file)).value;
}

/**
 * Fits a Laplacian distribution to each frequency of each component.
 *
 * @throws {JpegaugeError} as `analyze` does, and if the picture has no DCT coefficients.
 */
export function lambdaTable(file: Bytes, options: Options = {}): LambdaTable {
  const request: Request = { call: "lambda_table", choices: limitsOf(options) };
  return engine.call<LambdaTable>(request, bytesOf(file)).value;
}

/**
 * Where the loss lies, and which regions lack an earlier save.
 *
 * @throws {JpegaugeError} as `lambdaTable` does, and if the file has no estimate of its PSNR.
 */
export function maps(file: Bytes, options: Options = {}): Maps {
  const request: Request = { call: "maps", choices: limitsOf(options) };
  const { value, arrays } = engine.call<Maps>(request, bytesOf(file));
  const [mse = new Uint8Array(), marks = new Uint8Array()] = arrays;
  return { ...value, mse: new Float32Array(mse.buffer), lacks_earlier_save: marks };
}

/**
 * Makes a JPEG smaller without decoding a pixel. One that is damaged, signed or not understood is
 * kept, with the reason.
 *
 * @throws {JpegaugeError} if the bytes are no JPEG that can be read.
 */
export function shrink(file: Bytes, options: ShrinkOptions = {}): Shrunk {
  const request: Request = { call: "shrink", choices: shrinkChoices(options) };
  const { value, arrays } = engine.call<Explained>(request, bytesOf(file));
  return { file: arrays[0] ?? new Uint8Array(), outcome: value.outcome };
}

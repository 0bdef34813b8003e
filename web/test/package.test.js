// The packed package, installed in a project of its own, against the command line.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { corpus, jpegauge, resaved, scratch } from "./harness.js";
import { differences, installed, project, web } from "./installed.js";

const { analyze, JpegaugeError, lambdaTable, maps, shrink } = installed;

const inCorpus = (name) => join(web, "../corpus", name);
const native = (...args) =>
  jpegauge(...args, "--format", "jsonl")
    .trim()
    .split("\n")
    .map((line) => ({ ...JSON.parse(line), path: null }));
const fails = (work, kind, message) =>
  assert.throws(work, (error) => {
    assert.ok(error instanceof JpegaugeError && error instanceof Error, `${error}`);
    assert.equal(error.kind, kind, error.message);
    assert.match(error.message, message);
    return true;
  });

const [photo, small] = [corpus("leaves-q92.jpg"), corpus("small-baseline.jpg")];
const cut = photo.subarray(0, 20_000);

test("records have the command line's fields, in its order, to nine digits", () => {
  const names = readdirSync(inCorpus("")).filter((name) => /\.jpg$|^small\.png$/.test(name));
  assert.ok(names.length > 10);
  const records = native(...names.map(inCorpus));
  names.forEach((name, index) => {
    const record = analyze(corpus(name));
    assert.deepEqual(Object.keys(record), Object.keys(records[index]));
    assert.deepEqual(differences(record, records[index]), [], name);
  });
});

test("fields chooses what a record has", () => {
  const record = analyze(photo, { fields: ["quality", "width"] });
  assert.equal(JSON.stringify(record), '{"quality":92,"width":384}');
  assert.throws(() => analyze(photo, { fields: ["qualty"] }), /did you mean quality\?/);
  assert.throws(() => analyze(photo, { fields: "quality" }), TypeError);
});

test("pixels are decoded only if they are asked for", () => {
  assert.equal(analyze(small).wang_score, null);
  const [expected] = native("--pixel", inCorpus("small-baseline.jpg"));
  assert.notEqual(expected.wang_score, null);
  assert.deepEqual(differences(analyze(small, { pixel: true }), expected), []);
  assert.equal(analyze(small, { pixel: "auto" }).wang_score, null);
});

test("a λ table has the command line's rows, and histograms that count every block", () => {
  const { status, rows } = lambdaTable(photo);
  const expected = native("lambda", inCorpus("leaves-q92.jpg"));
  assert.deepEqual([status, rows.length], ["ok", 192]);
  rows.forEach(({ histogram, ...row }, index) => {
    const same = Object.fromEntries(Object.keys(row).map((name) => [name, expected[index][name]]));
    assert.deepEqual(differences(row, same, 6), []);
    const counted = histogram.reduce((sum, [, count]) => sum + count, 0);
    assert.equal(counted, index % 64 === 0 ? row.blocks - 1 : row.blocks);
  });
});

test("shrink writes the command line's file, and without loss the same pixels", () => {
  jpegauge("shrink", inCorpus("leaves-q92.jpg"), "--target", "70", "-o", "shrunk");
  const { file, outcome } = shrink(photo, { target: 70 });
  assert.deepEqual([outcome.action, outcome.new_bytes], ["requantized", file.length]);
  assert.ok(readFileSync(join(scratch, "shrunk/leaves-q92.jpg")).equals(file));

  const pixels = (input) => execFileSync("djpeg", { input });
  const lossless = shrink(small, { lossless: true, baseline: true }).file;
  assert.ok(lossless.length < small.length && pixels(lossless).equals(pixels(small)));
  assert.equal(analyze(lossless).process, "baseline");
  assert.ok(shrink(photo, { size: 9000 }).file.length <= 9000);

  const kept = shrink(cut);
  assert.deepEqual([kept.outcome.action, kept.outcome.reason], ["kept", "damaged"]);
  assert.ok(cut.equals(kept.file));
});

test("the maps add up to the PSNR, mark what was pasted, and end at damage", () => {
  const pasted = resaved("leaves-q50.jpg", 90, (samples) => {
    for (let y = 64; y < 192; y++) {
      for (let at = 3 * (384 * y + 200); at < 3 * (384 * y + 328); at++) {
        samples[at] = 96 + ((Math.imul(Math.floor(at / 3) ** 2, 2654435761) >>> 20) % 64);
      }
    }
  });
  const { rows, columns, mse, lacks_earlier_save, regions } = maps(pasted);
  assert.deepEqual([rows, columns, mse.length, regions.length], [32, 48, 32 * 48, 1]);
  const mean = mse.reduce((sum, each) => sum + each) / mse.length;
  assert.ok(Math.abs(10 * Math.log10(255 ** 2 / mean) - analyze(pasted).psnr) < 0.01);
  assert.deepEqual([lacks_earlier_save[16 * 48 + 33], lacks_earlier_save[16 * 48 + 8]], [1, 0]);

  const damaged = maps(cut);
  assert.ok(damaged.status === "partial" && damaged.mse[0] > 0 && Number.isNaN(damaged.mse.at(-1)));
});

test("any view of bytes is taken, and wrong arguments are named", () => {
  const padded = new Uint8Array([1, 2, 3, ...small, 4]);
  for (const bytes of [new DataView(padded.buffer, 3, small.length), padded.slice(3, -1).buffer]) {
    assert.deepEqual(analyze(bytes), analyze(small));
  }
  for (const [work, message] of [
    [() => analyze("photo.jpg"), /give the file's bytes/],
    [() => analyze(small, { pixels: true }), /no option pixels; there are fields, pixel, limits/],
    [() => maps(small, { limits: { max_pixels: -1 } }), /max_pixels must be a whole number/],
    [() => shrink(small, 80), /must be an object/],
    [() => shrink(small, { target: Number.NaN }), /from 0 to 100/],
    [() => shrink(small, { target: 0, size: 0 }), /only one of/],
  ]) {
    assert.throws(work, { name: "TypeError", message });
  }
});

test("a bad file gives an error with its kind and its cause", () => {
  fails(() => analyze(new Uint8Array()), "unsupported", /empty/);
  fails(() => analyze(Buffer.from("\0\0\0\x10ftypheic\0\0\0\0")), "unsupported", /HEIC/);
  fails(() => analyze(small.subarray(0, 100)), "truncated", /./);
  fails(() => lambdaTable(corpus("small.png")), "unsupported", /PNG/);
  fails(
    () => analyze(small, { limits: { max_pixels: 99 } }),
    "too_large",
    /limits: { max_pixels }/,
  );
  fails(() => analyze(new Uint8Array(500_000_001)), "too_large", /500 MB/);
  assert.equal(analyze(cut).status, "partial");
});

test("the largest frame overflows nothing on 32 bits", () => {
  for (const [name, marker] of [
    ["small-baseline.jpg", 0xc0],
    ["small-progressive.jpg", 0xc2],
  ]) {
    const file = corpus(name);
    const size = file.indexOf(Buffer.from([0xff, marker])) + 5;
    writeFileSync(join(scratch, name), file.fill(0xff, size, size + 4));
    const [expected] = native(name, "--max-pixels", `${2 ** 32}`);
    assert.equal(expected.width, 65_535);
    assert.deepEqual(differences(analyze(file, { limits: { max_pixels: 2 ** 32 } }), expected), []);
  }
});

test("after a panic, the next call works", (t) => {
  const before = analyze(small);
  // No file is known to cause one, but a request that is no JSON does.
  t.mock.method(JSON, "stringify", () => "{", { times: 1 });
  fails(() => analyze(small), "internal", /panicked at .*lib\.rs.*checks its arguments/);
  assert.deepEqual(analyze(small), before);
});

test("after memory has run out, the next call works", () => {
  // Of 16 MiB, the stack has half. The first file fits once but not twice, and the second not at all.
  const script = `
    import { readFileSync } from "node:fs";
    import { analyze, shrink } from "jpegauge";
    const file = readFileSync(process.argv[2]);
    for (const length of [4e6, 9e6]) {
      try {
        shrink(Buffer.concat([file], length));
      } catch (error) {
        console.log(error.kind, error.cause?.name, analyze(file).width);
      }
    }`;
  writeFileSync(join(project, "memory.js"), script);
  const args = ["--wasm-max-mem-pages=256", "memory.js", inCorpus("small-grey.jpg")];
  const output = execFileSync(process.execPath, args, { cwd: project, encoding: "utf8" });
  assert.equal(output, "too_large RuntimeError 53\ntoo_large undefined 53\n");
});

test("the types have every field of real results, and no other", () => {
  const { mse: _, lacks_earlier_save: __, ...rest } = maps(photo);
  const results = [
    ["FileRecord", analyze(corpus("leaves-q45-then-q95.jpg"))],
    ["FileRecord", analyze(cut)],
    ["FileRecord", analyze(corpus("small.png"))],
    ["LambdaTable", lambdaTable(corpus("small-grey.jpg"))],
    ["ShrinkOutcome", shrink(small).outcome],
    ["ShrinkOutcome", shrink(cut).outcome],
    ['Omit<Maps, "mse" | "lacks_earlier_save">', rest],
  ];
  const lines = [
    'import type { FileRecord, LambdaTable, Maps, ShrinkOutcome } from "jpegauge";',
    'import { analyze } from "jpegauge";',
    ...results.map(([type, value], i) => `const r${i}: ${type} = ${JSON.stringify(value)};`),
    "// @ts-expect-error: a figure may be null",
    "analyze(new Uint8Array()).ssimulacra2.toFixed();",
  ];
  writeFileSync(join(project, "typed.ts"), lines.join("\n"));
  const tsc = join(web, "node_modules/typescript/bin/tsc");
  const args = [tsc, "--strict", "--noEmit", "--module", "nodenext", "--lib", "es2022", "typed.ts"];
  const run = spawnSync(process.execPath, args, { cwd: project, encoding: "utf8" });
  assert.equal(run.status, 0, run.stdout);
});

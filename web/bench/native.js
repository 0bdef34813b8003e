// Holds the installed package against the command line, which JPEGAUGE names, on the files of some
// folders: the records to nine digits, and the CPU time of one thread. It needs bash.
//
//   node bench/native.js FOLDER...

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { jpegauge } from "../test/harness.js";
import { differences, installed } from "../test/installed.js";

const PASSES = 10;

const args = [...process.argv.slice(2).map((path) => resolve(path)), "--jobs=1", "--format=jsonl"];
const lines = jpegauge(...args).trim();
const records = lines.split("\n").map((line) => JSON.parse(line));

/** @type {(path: string) => object} */
function analyzed(path) {
  try {
    return installed.analyze(readFileSync(path));
  } catch (error) {
    if (!(error instanceof installed.JpegaugeError)) throw error;
    return { status: "error", error: error.message };
  }
}

/** @type {() => number} Of the whole process, and so with the compilers' threads. */
const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

/** @type {() => number} */
function nativeSeconds() {
  const script = 'TIMEFORMAT="%U %S"; time "$JPEGAUGE" "$@" >/dev/null 2>&1';
  const [user, system] = `${spawnSync("bash", ["-c", script, "-", ...args]).stderr}`.split(" ");
  return Number(user) + Number(system);
}

let results = [];
const ratios = [];
for (let pass = 1; pass <= PASSES; pass++) {
  const start = cpuSeconds();
  results = records.map(({ path }) => analyzed(path));
  const [ours, theirs] = [cpuSeconds() - start, nativeSeconds()];
  const times = `${ours.toFixed(2)} s against ${theirs.toFixed(2)} s`;
  console.log(`pass ${pass}: ${times}, ${(ours / theirs).toFixed(2)} times the native time`);
  ratios.push(ours / theirs);
}
// The first pass includes compiling.
const later = ratios.slice(1).sort((a, b) => a - b);
console.log(`The median of the later passes is ${later[later.length >> 1].toFixed(2)}.`);

/** @type {(record: object) => object} Each front end names a limit in its own way. */
const comparable = (record) =>
  record.status === "error" ? { error: record.error.split("; ")[0] } : { ...record, path: null };
const unequal = records.filter((record, index) => {
  const found = differences(comparable(results[index]), comparable(record));
  if (found.length > 0) console.log(`${record.path}: ${found.join("; ")}`);
  return found.length > 0;
});
console.log(`${records.length - unequal.length} of ${records.length} records are equal.`);
process.exitCode = unequal.length > 0 ? 1 : 0;

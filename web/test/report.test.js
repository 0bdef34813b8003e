// The report as its reader uses it, in each browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, before, describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import * as harness from "./harness.js";

const { corpus, folder, jpegauge, report, resaved, scratch, Tab, withOrientation } = harness;

const json = (...args) => JSON.parse(jpegauge(...args, "--format", "json"));
const near = (a, b, tolerance) => assert.ok(Math.abs(a - b) <= tolerance, `${a} is not near ${b}`);

/** Calls `paint` on the samples of a square, with the index of each. */
const square = (left, top, side, paint) => (samples) => {
  for (let y = top; y < top + side; y++) {
    for (let at = 3 * (384 * y + left); at < 3 * (384 * y + left + side); at++) {
      samples[at] = paint(at);
    }
  }
};
const noise = (at) => 96 + ((Math.imul(Math.floor(at / 3) ** 2, 2654435761) >>> 20) % 64);

/** The picture, moved by three pixels and then saved well: a cropped JPEG. */
const shifted = resaved("leaves-q20.jpg", 95, (samples) =>
  samples.copyWithin(0, 3 * (384 * 3 + 3)),
);
/** Flat but for a noisy square, in which nearly all the error must lie. */
const spotted = resaved("leaves-q92.jpg", 60, (samples) =>
  square(288, 32, 64, noise)(samples.fill(200)),
);
const cut = corpus("leaves-q75.jpg").subarray(0, 9000);

const mixed = folder("mixed", {
  "cut.jpg": cut,
  '=cut, "again".jpg': cut.subarray(0, 7000),
  "page.jpg": "<html>404</html>",
  "poor.jpg": corpus("leaves-q20.jpg"),
  "pillow/good.jpg": corpus("leaves-q92.jpg"),
  "moved.jpg": shifted,
  "pasted.jpg": resaved("leaves-q50.jpg", 90, square(200, 64, 128, noise)),
  "tiny.jpg": corpus("small-grey.jpg"),
});
const turned = folder("turned", {
  "stored.jpg": spotted,
  "portrait.jpg": withOrientation(spotted, 6),
  "cut.jpg": withOrientation(cut, 6),
});
const ODD_NAMES = [
  "back\\slash.jpg",
  "two  spaces.jpg",
  "אבג/דהו.jpg",
  "a\u202egpj.exe.jpg",
  "50% #1?.jpg",
];
const odd = folder(
  "odd",
  Object.fromEntries(ODD_NAMES.map((name) => [name, corpus("leaves-q50.jpg")])),
);

test("the page for 1,000 files stays under 15 MB, with a picture of each", () => {
  // Files in an archive cannot be shown from the disk, and no time goes into shrinking them.
  const members = Array(1000).fill("mixed/pillow/good.jpg");
  execFileSync("tar", ["--hard-dereference", "-cf", "thousand.tar", ...members], { cwd: scratch });
  const path = report("thousand.tar");
  assert.ok(statSync(path).size < 15e6);
  assert.equal(readFileSync(path, "utf8").match(/"preview":"data:/g).length, 1000);
});

for (const name of harness.BROWSERS) {
  describe(name, () => {
    let tab;
    before(async () => {
      tab = await Tab.start(name);
    });
    afterEach(() => assert.deepEqual(tab.faults.splice(0), []));
    after(() => tab.browser.close());

    const focused = () => tab.page.evaluate(() => document.activeElement.textContent);

    test("the damaged files' paths can be copied", async () => {
      await tab.open(report(mixed));
      await tab.press("Damaged");
      await tab.press("Copy paths");
      await tab.page.waitForSelector(".message:not(:empty)");
      assert.deepEqual(await tab.texts(".message"), ["Copied 2 paths."]);
      await tab.page.evaluate(() =>
        document.body.appendChild(document.createElement("textarea")).focus(),
      );
      await tab.page.keyboard.down("Control");
      await tab.page.keyboard.press("v");
      await tab.page.keyboard.up("Control");
      await tab.page.waitForFunction(() => document.activeElement.value);
      const pasted = await tab.page.evaluate(() => document.activeElement.value);
      assert.equal(pasted, 'mixed/=cut, "again".jpg\nmixed/cut.jpg\n');
    });

    test("the filtered list can be saved as CSV, in which names stay text", async () => {
      folder(".", { "=1+1.jpg": cut.subarray(0, 8000) });
      await tab.open(report(mixed, "=1+1.jpg"));
      await tab.press("Damaged");
      await tab.press("Save CSV");
      const path = join(tab.downloads, "jpegauge-files.csv");
      for (let tries = 0; tries < 300 && !(existsSync(path) && statSync(path).size); tries++) {
        await setTimeout(100);
      }
      const lines = readFileSync(path, "utf8").trimEnd().split("\n");
      assert.deepEqual(
        lines.map((line) => line.split(/,(?:status|partial),/)[0]),
        [
          "path,verdict",
          '"mixed/=cut, ""again"".jpg",damaged',
          "'=1+1.jpg,damaged",
          "mixed/cut.jpg,damaged",
        ],
      );
    });

    test("a file without details is seen from the disk, and by its preview once it is gone", async () => {
      const files = { "poor.jpg": corpus("leaves-q20.jpg"), "good.jpg": corpus("leaves-q92.jpg") };
      const path = report(folder("moving", files), "--details", "1");
      await tab.open(path);
      await tab.openRow("good.jpg");
      await tab.page.waitForSelector(".browsed img");
      assert.equal(await tab.page.$eval(".browsed img", (image) => image.naturalWidth), 384);

      rmSync(join(scratch, "moving"), { recursive: true });
      const elsewhere = join(
        scratch,
        folder(name, { "sent.html": readFileSync(path, "utf8").replaceAll("moving/", "gone/") }),
        "sent.html",
      );
      await tab.open(elsewhere);
      await tab.openRow("good.jpg");
      assert.equal((await tab.pixels(".file .picture img")).width, 176);
      assert.equal((await tab.pixels(".actual img")).width, 128);
    });

    test("a picture in an archive has a preview, and none is left with --details 0", async () => {
      execFileSync("tar", ["-cf", "shard.tar", "mixed/poor.jpg", "mixed/pillow"], { cwd: scratch });
      await tab.open(report("shard.tar", "--details", "1"));
      await tab.openRow("pillow/good.jpg");
      assert.equal((await tab.pixels(".file .picture img")).width, 176);

      const bare = report(mixed, "--details", "0");
      assert.doesNotMatch(readFileSync(bare, "utf8"), new RegExp(`data:image|${scratch}`));
      await tab.open(bare);
      await tab.openRow("poor.jpg");
      await tab.press("Show as pictures");
      await tab.press("", ".list .tile:last-child");
      assert.deepEqual(await tab.texts("img"), []);
    });

    test("a phone's portrait photo is upright, with its map and its damage", async () => {
      await tab.open(report(turned));
      await tab.openRow("portrait.jpg");
      // A quarter turn takes the square from the top right to the bottom right.
      const preview = await tab.pixels(".file .picture img");
      assert.deepEqual([preview.width, preview.height], [256, 384]);
      const level = ({ width, rgba }, x, y) => rgba[4 * (width * y + x) + 1];
      assert.ok(level(preview, 192, 320) < 170 && level(preview, 64, 64) > 190);
      const map = await tab.pixels(".file .errors");
      assert.deepEqual([map.width, map.height], [32, 48]);
      assert.ok(level(map, 24, 40) > level(map, 8, 8) + 100);

      await tab.openRow("cut.jpg");
      const [left, top, width, height] = await tab.placeIn(".file .damage", ".file .picture");
      near(256 * width, 256 - json("turned/cut.jpg")[0].damage_y, 1);
      near(left + top + height, 1, 0.01);
    });

    test("the worst spot is shown at 100%, in the file's own pixels", async () => {
      for (const [file, spot] of [
        ["stored.jpg", [320, 64]],
        ["portrait.jpg", [192, 320]],
      ]) {
        await tab.open(report(turned));
        await tab.openRow(file);
        const crop = await tab.pixels(".actual img");
        const shown = await tab.page.$eval(
          ".actual img",
          (image) => image.getBoundingClientRect().width,
        );
        assert.equal(shown, crop.width);

        const size = file === "stored.jpg" ? [384, 256] : [256, 384];
        const fractions = await tab.placeIn(".file .marker", ".file .picture");
        const box = fractions.map((fraction, index) => Math.round(fraction * size[index % 2]));
        assert.ok(
          spot.every((at, axis) => box[axis] <= at - 32 && at + 32 <= box[axis] + box[axis + 2]),
        );
        const url = `data:image/jpeg;base64,${readFileSync(join(scratch, turned, file), "base64")}`;
        await tab.page.evaluate(
          (src) => document.body.append(Object.assign(new Image(), { id: "own", src })),
          url,
        );
        assert.ok(crop.rgba.equals((await tab.pixels("#own", box)).rgba));
      }
      await tab.press("Browse the whole file");
      await tab.page.waitForSelector(".browsed img");
    });

    test("the maps mark a pasted square", async () => {
      await tab.open(report("mixed/pasted.jpg"));
      assert.match((await tab.texts(".finding"))[0], /^1 region shows no trace of an earlier/);
      const { width, rgba } = await tab.pixels(".regions");
      const columns = [...rgba].flatMap((alpha, at) =>
        at % 4 === 3 && alpha ? [((at >> 2) % width) / width] : [],
      );
      near(384 * Math.min(...columns), 200, 16);
      near(384 * Math.max(...columns), 328, 16);
    });

    test('"low" finds files of low quality, and not "pillow"', async () => {
      await tab.open(report(mixed));
      const verdicts = await tab.texts("tbody td:nth-child(2)");
      const expected = (await tab.names()).filter((_, index) => /\blow\b/.test(verdicts[index]));
      await tab.type("low");
      assert.deepEqual(await tab.names(), expected);
      assert.ok(expected.includes("poor.jpg") && !expected.includes("pillow/good.jpg"));
      for (const [text, found] of [
        ['"low"', "pillow/good.jpg"],
        ["PILL", "pillow/good.jpg"],
        ["html page", "page.jpg"],
      ]) {
        await tab.type(text);
        assert.deepEqual(await tab.names(), [found]);
      }
    });

    test("suspects and files worth shrinking are a filter, with the figures of shrink", async () => {
      await tab.open(report(mixed, "--target", "70"));
      await tab.press("Suspects");
      assert.ok((await tab.names()).includes("moved.jpg"));
      assert.ok(
        (await tab.texts("tbody td:nth-child(2)")).every((verdict) => verdict.endsWith("?")),
      );
      await tab.press("Suspects");
      await tab.press("Worth shrinking");
      const rows = json("shrink", mixed, "--target", "70", "--dry-run").filter(
        (row) => row.action !== "kept",
      );
      assert.ok(rows.some((row) => row.action === "requantized"));
      const listed = (await tab.names()).map((each) => `mixed/${each}`);
      assert.deepEqual(listed.sort(), rows.map((row) => row.path).sort());
      const saved = rows.reduce((sum, row) => sum + row.bytes - row.new_bytes, 0);
      near(
        Number(/would save ([\d.]+) kB/.exec(await tab.texts(".overview > .advice"))[1]),
        saved / 1000,
        0.051,
      );
    });

    test("a click on a chart lists its files", async () => {
      await tab.open(report(mixed));
      await tab.press("libjpeg quality 16 to 20", ".bar");
      assert.deepEqual(await tab.names(), ["poor.jpg"]);
      await tab.press("unreadable", ".bar");
      assert.deepEqual(await tab.names(), ["page.jpg"]);
      await tab.page.keyboard.press("Enter");
      assert.equal((await tab.names()).length, 8);
      await tab.press("2 damaged");
      assert.equal((await tab.names()).length, 2);
    });

    test("unreadable files come first, then the damaged, then the lowest scores", async () => {
      await tab.open(report(mixed));
      assert.deepEqual((await tab.names()).slice(0, 3), [
        "page.jpg",
        '=cut, "again".jpg',
        "cut.jpg",
      ]);
      const scores = (await tab.texts("tbody td:nth-child(3)"))
        .slice(3)
        .map(Number)
        .filter(Number.isFinite);
      assert.ok(scores.length >= 4);
      assert.deepEqual(
        scores,
        scores.toSorted((a, b) => a - b),
      );
      await tab.press("Pixels", "th button");
      assert.deepEqual([(await tab.names())[0], await focused()], ["tiny.jpg", "Pixels"]);
    });

    test("closing the details by keyboard puts the focus back on the row", async () => {
      await tab.open(report(mixed));
      await tab.page.focus("tbody tr:nth-child(3) button");
      for (const keys of [
        ["Tab", "Enter"],
        ["Tab", "Tab", "Tab", "Escape"],
        ["Escape"],
        ["Enter"],
      ]) {
        await tab.page.keyboard.press("Enter");
        assert.deepEqual(await tab.texts("tr:nth-child(4) .file h2"), ["mixed/cut.jpg"]);
        for (const key of keys) await tab.page.keyboard.press(key);
        assert.deepEqual([await tab.texts(".file"), await focused()], [[], "cut.jpg"]);
      }
    });

    test("names with a backslash, two spaces or right-to-left text are shown as they are", async () => {
      await tab.open(report(odd));
      const shown = (selector) =>
        // biome-ignore lint/performance/useDomNodeTextContent: the text as it is rendered is the point
        tab.page.$$eval(selector, (nodes) => nodes.map((node) => node.innerText));
      const visible = (names) => names.map((each) => each.replace("\u202e", "")).sort();
      assert.deepEqual(visible(await shown("td.name .path")), visible(ODD_NAMES));
      const lefts = (start, indices) =>
        tab.page.$$eval(
          "td.name .path",
          (paths, start, indices) => {
            const walker = document.createTreeWalker(
              paths.find((path) => path.textContent.startsWith(start)),
              NodeFilter.SHOW_TEXT,
            );
            const all = [];
            while (walker.nextNode()) {
              for (let index = 0; index < walker.currentNode.length; index++) {
                const range = new Range();
                range.setStart(walker.currentNode, index);
                range.setEnd(walker.currentNode, index + 1);
                all.push(range.getBoundingClientRect().left);
              }
            }
            return indices.map((index) => all[index]);
          },
          start,
          indices,
        );
      // Folder, file and extension stay in order, and each Hebrew word runs from the right.
      for (const [start, order] of [
        ["אבג", [2, 0, 3, 6, 4, 7, 10]],
        ["a\u202e", [0, 2, 4, 6, 12]],
        ["two", [2, 3, 4, 5]],
      ]) {
        const positions = await lefts(start, order);
        assert.ok(
          positions.every((left, index) => index === 0 || left > positions[index - 1] + 1),
          start,
        );
      }
      await tab.openRow("50%");
      await tab.press("Browse the whole file");
      await tab.page.waitForSelector(".browsed img");
      await tab.press("Show as pictures");
      assert.ok((await shown(".list .tile .path")).includes("back\\slash.jpg"));
    });

    test("λ, scores and warnings read as on the command line", async () => {
      await tab.open(report("mixed/poor.jpg"));
      const printed = jpegauge("lambda", "mixed/poor.jpg")
        .split("λ (")[1]
        .split("\n")
        .slice(1, 4)
        .join(" ");
      const lambdas = (await tab.texts(".heats figure:nth-child(2) button")).slice(0, 4);
      assert.ok(
        lambdas.every((text) => /^0\.0*[1-9]\d{3}$/.test(text)),
        `${lambdas}`,
      );
      assert.match(printed, new RegExp(lambdas.join(" +")));

      await tab.open(report(mixed, "--details", "1"));
      const [names, scores] = [await tab.names(), await tab.texts("tbody td:nth-child(3)")];
      for (const record of json(mixed).filter((each) => each.status === "ok" && each.ssimulacra2)) {
        assert.equal(
          scores[names.indexOf(record.path.slice("mixed/".length))],
          record.ssimulacra2.toFixed(1),
        );
      }
      const [code] = json("mixed/tiny.jpg")[0].warnings;
      const sentence = new RegExp(`${code}: (\\S+ \\S+ \\S+)`).exec(jpegauge("mixed/tiny.jpg"))[1];
      await tab.openRow("tiny.jpg");
      assert.ok((await tab.texts("td.notes"))[names.indexOf("tiny.jpg")].includes(sentence));
      assert.ok((await tab.texts(".file dd")).some((text) => text.includes(sentence)));
    });

    test("one file has its curve, its steps and the histogram of any frequency", async () => {
      await tab.open(report("mixed/pillow/good.jpg", "--target", "70"));
      assert.ok((await tab.texts("circle.first")).length > 50);
      assert.deepEqual(await tab.texts("circle.fit"), ["after shrinking"]);
      // Annex K's first row, at quality 92.
      assert.deepEqual(
        (await tab.texts(".heat button")).slice(0, 8).map(Number),
        [3, 2, 2, 3, 4, 6, 8, 10],
      );
      await tab.page.click("[title='u=3, v=2']");
      for (const key of ["ArrowDown", "Enter"]) await tab.page.keyboard.press(key);
      assert.match((await tab.texts("figcaption")).at(-1), /^Histogram of frequency u=3, v=3/);
    });

    test("markup in names and metadata stays text", async () => {
      const markup = "<!--<script><img src=x onerror=alert(1)>&amp;{{7*7}}";
      const comment = `</script>${markup}`;
      const file = harness.withSegment(corpus("leaves-q50.jpg"), 0xfe, Buffer.from(comment));
      await tab.open(report(folder("markup", { [`${markup}.jpg`]: file }), "mixed/pillow"));
      await tab.page.click(".tile");
      assert.deepEqual(await tab.texts(".file h2"), [`markup/${markup}.jpg`]);
      assert.ok((await tab.texts("dd")).some((text) => text.includes(comment)));
    });

    test("it fits a phone, and follows dark mode", async () => {
      await tab.open(report(mixed), 360);
      for (const opened of [".tile:nth-child(4)", "tr:nth-child(5) td.name button"]) {
        await tab.page.click(opened);
        assert.ok((await tab.page.evaluate(() => document.documentElement.scrollWidth)) <= 360);
      }
      const background = await tab.page.evaluate(
        () => getComputedStyle(document.body).backgroundColor,
      );
      assert.ok(Number(/\d+/.exec(background)) < 40);
    });

    test("100,000 files make a small page, which filters", async () => {
      await tab.open(harness.multiplied(report(mixed, "--details", "1"), 100_000));
      await tab.press("Next");
      assert.deepEqual(await tab.texts(".position"), ["51–100 of 100,000"]);
      await tab.type("damaged copy-9");
      assert.match((await tab.texts(".position"))[0], /^1–50 of 2,7\d\d$/);
      assert.ok((await tab.texts("*:not(html, head, body, script)")).length < 3000);
    });
  });
}

// The app as a visitor uses it, and the package in a page, in each browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, afterEach, before, describe, test } from "node:test";
import { APP, openApp, pick, STATUS, saved, textLike } from "./app-tab.js";
import { BROWSERS, corpus, folder, jpegauge, scratch, Tab } from "./harness.js";

const small = corpus("small-baseline.jpg");
const record = (path) => JSON.parse(jpegauge(path, "--pixel=auto", "--format", "jsonl"));

const FILES = {
  "good.jpg": corpus("leaves-q92.jpg"),
  "cut.jpg": corpus("leaves-q20.jpg").subarray(0, 4000),
  "<b>small.jpg": small,
  "phone.heic": "\0\0\0\x10ftypheic\0\0\0\0",
  "notes.txt": "Dear diary,\n",
};
folder("given", FILES);
folder("album", { "a.jpg": small, "deep/b.JPEG": small, "deep/._b.JPEG": "x", "notes.txt": "x" });

/** Sends `count` copies of a file, as a drop or a paste would. */
function hand(tab, type, name, bytes, count = 1) {
  const send = (type, name, bytes, count) => {
    const data = new DataTransfer();
    for (let i = 0; i < count; i++) data.items.add(new File([new Uint8Array(bytes)], name));
    const event = new Event(type, { bubbles: true, cancelable: true });
    document.body.dispatchEvent(Object.assign(event, { dataTransfer: data, clipboardData: data }));
  };
  return tab.page.evaluate(send, type, name, [...bytes], count);
}

/** Serves the app and the package, without a media type for WebAssembly, and notes each request. */
async function serve(t) {
  const files = {
    "/": ["text/html", readFileSync(APP)],
    "/blank": ["text/html", '<link rel="icon" href="data:,">'],
    "/lib/index.js": ["text/javascript", readFileSync(join(APP, "../../lib/index.js"))],
    "/lib/jpegauge.wasm": ["text/plain", readFileSync(join(APP, "../../lib/jpegauge.wasm"))],
  };
  const requests = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    const [type, body] = files[url] ?? ["text/plain", ""];
    response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, requests };
}

for (const browser of BROWSERS) {
  describe(`the app in ${browser}`, () => {
    let tab;
    before(async () => {
      tab = await Tab.start(browser);
      await openApp(tab);
    });
    // Firefox complains of each damaged picture that it shows.
    const isOurs = (fault) => !fault.includes("Image corrupt or truncated");
    afterEach(() => assert.deepEqual(tab.faults.splice(0).filter(isOurs), []));
    after(() => tab?.browser.close());

    test("a sample is opened by keyboard, and shown with its maps and frequencies", async () => {
      for (let stop = 0; stop < 3; stop++) await tab.page.keyboard.press("Tab");
      await tab.page.keyboard.press("Enter");
      await textLike(tab, "figcaption", /^Histogram of/);
      const expected = record("given/good.jpg");
      assert.match((await tab.texts(".file .verdict"))[0], /^(Very high|Excellent)/);
      assert.ok(
        (await tab.texts("dd")).some((dd) => dd.startsWith(expected.ssimulacra2.toFixed(1))),
      );
      assert.match((await tab.texts(".action"))[0], /^Keep it/);
      assert.doesNotMatch((await tab.texts(".file"))[0], /jpegauge|--pixel/);
      assert.equal((await tab.texts(".heat button")).length, 3 * 64);
      const { width, height } = await tab.pixels(".errors");
      assert.deepEqual([width, height], [48, 32]);

      const figures = JSON.parse(await saved(tab, "Save all figures", "leaves-q92.json"));
      assert.deepEqual([figures.path, figures.quality], ["leaves-q92.jpg", 92]);
      const lines = `${await saved(tab, "Save the λ", "leaves-q92-lambda.csv")}`.split("\n");
      assert.deepEqual([lines.length, lines[0].slice(0, 13)], [194, "component,u,v"]);
    });

    test("the slider shrinks the file to its score, and the button saves what is shown", async () => {
      await (await tab.page.$(".slider input")).focus();
      for (let step = 0; step < 10; step++) await tab.page.keyboard.press("ArrowLeft");
      assert.deepEqual(await tab.texts(".slider b"), ["70 (high)"]);
      await textLike(tab, ".outcome", /at an estimated score of 7\d/);
      const file = await saved(tab, "Save the smaller", "leaves-q92-smaller.jpg");
      jpegauge("shrink", "given/good.jpg", "--target", "70", "-o", browser);
      assert.ok(file.equals(readFileSync(join(scratch, browser, "good.jpg"))));

      const greens = ({ rgba }) => rgba.filter((_, index) => index % 4 === 1);
      const shown = greens(await tab.pixels(".comparison > :last-child img", [0, 0, 384, 8]));
      const decoded = execFileSync("djpeg", { input: file }).subarray(-384 * 256 * 3);
      assert.ok(shown.every((green, index) => Math.abs(green - decoded[3 * index + 1]) <= 4));

      await tab.press("Change no pixel", "label");
      await textLike(tab, ".outcome", /without changing a pixel/);
    });

    test("on a phone nothing is too wide, and before and after scroll together", async () => {
      await tab.page.setViewport({ width: 360, height: 700 });
      const overflow = () => document.documentElement.scrollWidth - innerWidth;
      assert.ok((await tab.page.evaluate(overflow)) <= 0);
      await tab.page.$eval(".comparison .actual", (view) => view.scrollTo(17, 23));
      await tab.page.waitForFunction(() => {
        const view = document.querySelector(".comparison > :last-child .actual");
        return view.scrollLeft === 17 && view.scrollTop === 23;
      });
      await tab.page.setViewport({ width: 1280, height: 900 });
    });

    test("many files give the table and its export, and each bad one a sentence", async () => {
      await pick(tab, ...Object.keys(FILES).map((name) => `given/${name}`));
      await textLike(tab, STATUS, /^Analyzed 5 files/);
      assert.deepEqual((await tab.names()).sort(), Object.keys(FILES).sort());
      assert.match((await tab.texts(".overview .verdict"))[0], /2 unreadable, 1 damaged/);
      assert.match(
        (await tab.texts(".overview > .advice"))[0],
        /^Shrinking them to a score of 80 /,
      );
      const table = `${await saved(tab, "Save CSV", "jpegauge-files.csv")}`;
      assert.match(table, /^phone\.heic,unreadable,.*not a JPEG: this is a HEIC picture/m);
      assert.match(table, /^notes\.txt,unreadable,.*not a JPEG: this is a text file/m);
      assert.match(table, /^good\.jpg,.*,ijg,92,/m);

      await tab.openRow("phone.heic");
      await textLike(tab, ".file .verdict", /^Not a JPEG: this is a HEIC picture\. Converting/);
      await tab.openRow("cut.jpg");
      await textLike(tab, ".outcome", /stays as it is: it is damaged/);
      assert.ok(await tab.page.$eval(".shrinker .main", (button) => button.disabled));
    });

    test("a drop or a paste replaces the results, or adds to them", async () => {
      await hand(tab, "drop", "dropped.jpg", small);
      await textLike(tab, ".overview > .file h2", /^dropped\.jpg$/);
      await tab.press("Add to the results", "label");
      await hand(tab, "paste", "image.png", corpus("small.png"));
      await textLike(tab, STATUS, /^Analyzed 1 file\. The clipboard gave a PNG/);
      assert.deepEqual((await tab.names()).sort(), ["dropped.jpg", "image.png"]);
      await tab.press("Add to the results", "label");
      await hand(tab, "drop", "", small, 0);
      await textLike(tab, STATUS, /holds no file/);
    });

    test("results arrive during the work, which can be cancelled", async () => {
      await hand(tab, "drop", "copy.jpg", small, 3000);
      await textLike(tab, "td.name .path", /^copy\.jpg$/);
      await tab.page.$eval(".busy button", (cancel) => cancel.click());
      const done = Number(/\d+/.exec(await textLike(tab, STATUS, /^Cancelled after \d+ files/)));
      await textLike(tab, ".position", new RegExp(` of ${done}$`));
      await pick(tab, "given/notes.txt");
      await textLike(tab, ".overview > .file", /this is a text file/);
    });

    test("from a server, the app makes one request, and the package loads in a page", async (t) => {
      const { origin, requests } = await serve(t);
      await tab.page.goto(origin);
      await textLike(tab, "button", /Choose pictures/);
      await pick(tab, "given/<b>small.jpg");
      await textLike(tab, ".outcome", /^From/);
      assert.deepEqual(requests, ["/"]);

      await tab.page.goto(`${origin}/blank`);
      // Chromium's main thread would refuse an unoptimized module for its size.
      const use = (url, bytes) => {
        const code = `import { analyze } from "${url}";
          postMessage(analyze(new Uint8Array([${bytes}])).quality);`;
        const script = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
        return new Promise((resolve) => {
          const worker = new Worker(script, { type: "module" });
          worker.onmessage = worker.onerror = (event) => resolve(event.data ?? event.message);
        });
      };
      assert.equal(await tab.page.evaluate(use, `${origin}/lib/index.js`, [...small]), 80);
      tab.faults = tab.faults.filter((fault) => !fault.startsWith(origin));
    });

    // Only Chromium lets a test drop a folder of the disk.
    if (browser === "Chromium") {
      test("a dropped or chosen folder is searched, and what is left out is counted", async (t) => {
        // It lets no page that is itself on the disk read one.
        const { origin } = await serve(t);
        await tab.page.goto(origin);
        await textLike(tab, "button", /Choose pictures/);
        tab.faults = tab.faults.filter((fault) => fault !== `${origin}/`);
        const session = await tab.page.createCDPSession();
        const data = { items: [], files: [join(scratch, "album")], dragOperationsMask: 1 };
        for (const type of ["dragEnter", "dragOver", "drop"]) {
          await session.send("Input.dispatchDragEvent", { type, x: 600, y: 30, data });
        }
        await textLike(tab, STATUS, /^Analyzed 2 files\. 2 files without a JPEG's name/);
        assert.deepEqual((await tab.names()).sort(), ["a.jpg", "deep/b.JPEG"]);

        await openApp(tab);
        await (await tab.page.$("input[webkitdirectory]")).uploadFile(join(scratch, "album"));
        await textLike(tab, STATUS, /^Analyzed 2 files\. 2 files without a JPEG's name/);
      });
    }
  });
}

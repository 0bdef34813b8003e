// Gives the app 1,000 files, and then one large one, and tells how long the page was held up.
//
//   node bench/responsive.js LARGE.jpg

import { readFileSync } from "node:fs";
import { openApp, pick, STATUS, textLike } from "../test/app-tab.js";
import { BROWSERS, corpus, folder, Tab } from "../test/harness.js";

/** In seconds. */
const PATIENCE = 900;

const kinds = ["leaves-q20.jpg", "leaves-q50.jpg", "small-grey.jpg", "small-progressive.jpg"];
const many = Array.from({ length: 1000 }, (_, i) => [`${i}.jpg`, corpus(kinds[i % kinds.length])]);
folder("given", { ...Object.fromEntries(many), "large.jpg": readFileSync(process.argv[2]) });

/**
 * The longest task of the page's thread in a trace of Chromium, in milliseconds of CPU time. Unlike a
 * wait, that does not depend on what else the machine does.
 *
 * @type {(trace: Uint8Array) => number}
 */
function longestTask(trace) {
  const events = JSON.parse(new TextDecoder().decode(trace)).traceEvents;
  const threads = events.filter(({ args }) => args?.name === "CrRendererMain");
  const isOfPage = ({ pid, tid }) => threads.some((each) => each.pid === pid && each.tid === tid);
  return events.filter(isOfPage).reduce((most, { tdur = 0 }) => Math.max(most, tdur), 0) / 1000;
}

/** @type {(tab: Tab, name: string, work: () => Promise<unknown>) => Promise<void>} */
async function measure(tab, name, work) {
  // A timer is late for as long as a click would have to wait.
  await tab.page.evaluate(() => {
    const PERIOD = 20;
    let last = performance.now();
    window.delays = [];
    setInterval(() => {
      window.delays.push(performance.now() - last - PERIOD);
      last = performance.now();
    }, PERIOD);
  });
  const isTraced = name.startsWith("Chromium");
  if (isTraced) await tab.page.tracing.start({ categories: ["-*", "toplevel", "__metadata"] });
  const start = performance.now();
  await work();
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  const delays = (await tab.page.evaluate(() => window.delays)).sort((a, b) => a - b);
  const [usual, longest] = [0.99, 1].map((q) => delays[Math.floor(q * (delays.length - 1))]);
  const waits = `99% of waits under ${usual.toFixed(0)} ms, the longest ${longest.toFixed(0)} ms`;
  console.log(`${name}: ${seconds} s; ${waits}`, ...tab.faults);
  if (!isTraced) return;
  const task = longestTask(await tab.page.tracing.stop());
  console.log(`The longest task took ${task.toFixed(0)} ms of CPU time.`);
}

for (const browser of BROWSERS) {
  const tab = await Tab.start(browser);
  try {
    await openApp(tab);
    await measure(tab, `${browser}, 1,000 files`, async () => {
      await pick(tab, ...many.map(([name]) => `given/${name}`));
      await textLike(tab, STATUS, /^Analyzed 1,000 files/, PATIENCE);
    });
    await openApp(tab);
    await measure(tab, `${browser}, the large file`, async () => {
      await pick(tab, "given/large.jpg");
      await textLike(tab, "figcaption", /^Histogram of/, PATIENCE);
      await tab.page.$eval(".comparison", (element) => element.scrollIntoView());
      console.log(await textLike(tab, ".outcome", /\.$/, PATIENCE));
      await tab.page.waitForFunction(() => [...document.images].every((image) => image.complete));
    });
  } finally {
    await tab.browser.close();
  }
}

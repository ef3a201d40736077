// Times the built page: `node tests/speed.js [first-picture] [rate] [stalls] [PRESET...]`.
//
// FROND names the native command to compare with, which should be a release build.

import { BACKENDS, Browser, frond } from "./support.js";

const DESKTOP = { viewport: { width: 1280, height: 720 } };
const RUNS = 5;

const words = process.argv.slice(2);
const presets = frond("list").split("\n").map((line) => line.split("\t")[0]);
const named = presets.filter((preset) => words.includes(preset));
const wants = (group) => words.length === 0 || words.includes(group);
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Each visit has a browser of its own, so that nothing is cached or already compiled. */
async function firstPicture(backend, address) {
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    const browser = await Browser.launch(backend);
    const tab = await browser.visit("about:blank", DESKTOP);
    // Nobody types an address while their browser is still starting.
    await tab.page.waitForTimeout(1500);
    await tab.page.goto(browser.base + address);
    await tab.page.waitForSelector("[data-picture]");
    times.push(await tab.page.evaluate(() => performance.getEntriesByName("first-picture")[0].startTime));
    await browser.close();
  }
  const [least, most] = [Math.min(...times), Math.max(...times)].map(Math.round);
  console.log(`first picture, ${backend.name}, ${address || "first visit"}: ${Math.round(median(times))} ms (${least} to ${most})`);
}

/** Times a download of a 1080p PNG, by turns with one native thread. */
async function rate(preset, ...flags) {
  const browser = await Browser.launch(BACKENDS[1]);
  const link = frond("link", preset, ...flags, "--base", browser.base);
  const tab = await browser.visit(link, { viewport: { width: 320, height: 270 } });
  await tab.settle();
  const [page, native] = [[], []];
  for (let run = 0; run < 3; run++) {
    const began = performance.now();
    const { path } = await tab.download("png", "1920x1080");
    page.push((performance.now() - began) / 1000);
    native.push(JSON.parse(frond("render", path, "--threads", "1", "--backend", "cpu", "-o", "native.png", "--json")).seconds);
  }
  const [own, theirs] = [page, native].map(median);
  console.log(`rate, ${preset} ${flags.join(" ")}: ${own.toFixed(2)} s, native ${theirs.toFixed(2)} s, ratio ${(theirs / own).toFixed(2)}`);
  await browser.close();
}

/** Finds the longest time for which the page's thread is held while each preset is drawn. */
async function stalls(backend) {
  const browser = await Browser.launch(backend);
  const tab = await browser.visit("#preset=cantor-set", DESKTOP);
  await tab.settle();
  await tab.page.evaluate(() => {
    const note = (list) => list.getEntries().forEach(({ duration }) => window.stalls.push(duration));
    window.stalls = [];
    new PerformanceObserver(note).observe({ type: "longtask" });
  });
  for (const preset of named.length > 0 ? named : presets) {
    const began = performance.now();
    await tab.page.evaluate((preset) => location.assign(`#preset=${preset}`), preset);
    await tab.settle();
    const longest = await tab.page.evaluate(() => Math.max(50, ...window.stalls.splice(0)));
    const seconds = ((performance.now() - began) / 1000).toFixed(1);
    console.log(`stall, ${backend.name}, ${preset}: at most ${Math.round(longest)} ms, in ${seconds} s`);
  }
  await browser.close();
}

for (const backend of wants("first-picture") ? BACKENDS : []) {
  for (const address of named.length > 0 ? named.map((name) => `#preset=${name}`) : ["", "#preset=fern", "#preset=flame-julian"]) {
    await firstPicture(backend, address);
  }
}
if (wants("rate")) {
  await rate("fern", "--samples", "2e9");
  await rate("flame-julian", "--samples", "5e7");
  await rate("mavares-4a", "--samples", "2e8");
  await rate("zoom-minibrot");
}
if (wants("stalls")) {
  await stalls(BACKENDS[1]);
}

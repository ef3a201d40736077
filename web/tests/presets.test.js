// The page opens every preset, and its counts are those of the native CPU.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";

import { BACKENDS, Browser, frond, readNpy, scratch } from "./support.js";

const WIDTH = 160;
const BLOCK = 16;

/** A GPU may differ by this share, as it may in `frond bench --check`. */
const MAX_UNLIKE = 0.02;

/** Hits are compared in blocks, which evens out the noise of a flame's two orbits. */
function unlikeHits(drawn, truth) {
  const blocks = new Map();
  drawn.forEach((hits, cell) => {
    const block = `${Math.floor((cell % WIDTH) / BLOCK)} ${Math.floor(cell / WIDTH / BLOCK)}`;
    blocks.set(block, (blocks.get(block) ?? 0) + hits - truth[cell]);
  });
  const sum = (numbers) => numbers.reduce((sum, number) => sum + Math.abs(number), 0);
  return sum([...blocks.values()]) / (sum(drawn) + sum(truth));
}

/** A chaotic cell's count hangs on rounding, so only cells like their neighbours are compared. */
function unlikeEscapes(drawn, truth) {
  const isCalm = (cell) => [-1, 1].every((step) => Math.abs(truth[cell] - truth[cell + step]) <= 2);
  const calm = [...truth.keys()].filter(isCalm);
  return calm.filter((cell) => drawn[cell] !== truth[cell]).length / calm.length;
}

const presets = frond("list").split("\n").map((line) => line.split("\t")[0]);
assert(presets.length >= 69);

for (const backend of BACKENDS) {
  describe(`the presets with ${backend.name}`, () => {
    let browser, tab;
    before(async () => {
      browser = await Browser.launch(backend);
      tab = await browser.visit("#preset=koch", { viewport: { width: 320, height: 270 } });
      await tab.settle();
    });
    after(() => browser.close());

    for (const preset of presets) {
      test(preset, async (context) => {
        // Most presets ask for the samples of a large picture.
        const isSampled = /^\[(ifs|game|flame|attractor|buddhabrot)\]/m.test(frond("show", preset));
        const isCounted = isSampled && preset !== "dna";
        const link = frond("link", preset, "--base", browser.base, ...(isCounted ? ["--samples", "1e6"] : []));
        await tab.page.evaluate((link) => location.assign(link), link);
        await tab.settle();
        assert.equal(await tab.text("backend"), backend.name);
        assert.equal(await tab.page.getAttribute("body", "data-error"), "false", await tab.text("message"));

        // The picture carries the view that the page framed.
        const picture = await tab.download("png", String(WIDTH));
        const drawn = readNpy((await tab.download("npy", String(WIDTH))).path);
        frond("render", picture.path, "--backend", "cpu", "-o", "truth.npy");
        const truth = readNpy(join(scratch, "truth.npy"));
        assert.deepEqual(tab.faults.splice(0), []);
        assert.equal(drawn.header, truth.header);
        assert(new Set(truth.cells).size > 1, "the picture is blank");
        const unequal = drawn.cells.filter((count, cell) => count !== truth.cells[cell]).length;
        if (backend.name !== "WebGPU") {
          return assert.equal(unequal, 0);
        }
        const unlike = (truth.header.includes("<i8") ? unlikeEscapes : unlikeHits)(drawn.cells, truth.cells);
        context.diagnostic(`${(100 * unlike).toFixed(3)}% unlike`);
        assert(unlike <= MAX_UNLIKE, `${unlike} of the counts differ`);
      });
    }
  });
}

// A browser's compiler takes every variant of a shader that the unit tests make.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { BACKENDS, Browser, TARGET } from "./support.js";

test("Chromium compiles every shader", async (context) => {
  const folder = join(TARGET, "shaders");
  // One unit test makes shaders called "write" that are meant to fail.
  const names = readdirSync(folder).filter((name) => !name.startsWith("write-"));
  const shaders = names.map((name) => [name, readFileSync(join(folder, name), "utf8")]);
  assert(shaders.length > 100, `${shaders.length} shaders`);
  context.diagnostic(`${shaders.length} shaders`);
  shaders.push(["control", "var<private> a: bool; @compute @workgroup_size(2) fn f() { if a { workgroupBarrier(); } }"]);
  const browser = await Browser.launch(BACKENDS[0], { "/blank.html": "<!doctype html>" });
  context.after(() => browser.close());
  const { page } = await browser.visit("/blank.html");
  const complaints = await page.evaluate(async (shaders) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const complaints = [];
    for (const [name, code] of shaders) {
      const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
      const faults = messages.filter(({ type }) => type !== "info");
      complaints.push(...faults.map(({ lineNum, message }) => `${name}:${lineNum}: ${message}`));
    }
    return complaints;
  }, shaders);
  assert.match(complaints.pop(), /^control.*uniform control flow/);
  assert.deepEqual(complaints, []);
});

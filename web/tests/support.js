// A plain host for the built site, Chromium with WebGPU and without, and the native command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, resolve } from "node:path";
import { inflateSync } from "node:zlib";

import { chromium } from "playwright-core";
import { PNG } from "pngjs";

export const TARGET = resolve(import.meta.dirname, "../..", process.env.CARGO_TARGET_DIR ?? "target");
const SITE = join(TARGET, "web");
const FROND = process.env.FROND ?? join(TARGET, "debug/frond");

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** The site is served from here, which is no host's root. */
const FOLDER = "/any/folder/";

const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

/** SwiftShader stands in for the GPU under both. */
export const BACKENDS = [
  {
    name: "WebGPU",
    flags: ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-angle=swiftshader"],
  },
  { name: "CPU + WebGL2", flags: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"] },
];

export const scratch = mkdtempSync(join(tmpdir(), "frond-web-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export function frond(...words) {
  const env = { ...process.env, FROND_CACHE: "off" };
  return execFileSync(FROND, words, { cwd: scratch, env, encoding: "utf8", stdio: "pipe" }).trim();
}

/** Serves the site on loopback with no compression and no special header, and some `pages` beside it. */
async function serve(pages) {
  const server = createServer((request, response) => {
    const path = new URL(request.url, "http://host").pathname.replace(/\/$/, "/index.html");
    const file = join(SITE, path.slice(FOLDER.length));
    const body = pages[path] ?? (path.startsWith(FOLDER) && existsSync(file) ? readFileSync(file) : undefined);
    server.bytes += body?.length ?? 0;
    response.writeHead(body ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" });
    response.end(body);
  });
  server.bytes = 0;
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return server;
}

export class Browser {
  static async launch(backend, pages = {}) {
    const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
    const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
    assert(executablePath, "chromium must be on the PATH, or named by CHROMIUM");
    const self = new Browser();
    self.browser = await chromium.launch({ executablePath, args: [...QUIET, ...backend.flags] });
    self.server = await serve(pages);
    self.base = `http://127.0.0.1:${self.server.address().port}${FOLDER}`;
    return self;
  }

  /** Opens an address as a new visitor. It is relative to the site. */
  async visit(address, options = {}) {
    const context = await this.browser.newContext({
      viewport: { width: 480, height: 400 },
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    context.setDefaultTimeout(180_000);
    const tab = new Tab(await context.newPage(), this.base);
    await tab.page.goto(new URL(address, this.base).href);
    return tab;
  }

  stopServing() {
    this.server.close();
    this.server.closeAllConnections();
  }

  async close() {
    await this.browser.close();
    this.stopServing();
  }
}

export class Tab {
  /** Whatever the page should never do: throw, log a fault, or ask another host. */
  faults = [];

  constructor(page, base) {
    this.page = page;
    page.on("pageerror", (error) => this.faults.push(error.stack));
    page.on("console", (line) => {
      // Chromium and egui remark that there is no adapter, or that it is a slow one.
      const isAboutSwiftShader = /No available adapters|GPU stall|Software rasterizer detected/.test(line.text());
      if (["error", "warning"].includes(line.type()) && !isAboutSwiftShader) {
        this.faults.push(line.text());
      }
    });
    page.on("request", (request) => {
      if (!request.url().replace(/^blob:/, "").startsWith(new URL(base).origin)) {
        this.faults.push(`asked for ${request.url()}`);
      }
    });
  }

  frames(count, frame = this.page) {
    return frame.evaluate(async (count) => {
      for (let passed = 0; passed < count; passed++) {
        await new Promise(requestAnimationFrame);
      }
    }, count);
  }

  /** Waits until the picture is finished. */
  async settle(frame = this.page) {
    await this.frames(4, frame);
    await frame.waitForFunction(() => {
      const { failed, busy } = document.body.dataset;
      return failed || busy === "false";
    });
    assert(await frame.isHidden("#loading"), `${await frame.textContent("#loading-text")}\n${this.faults.join("\n")}`);
  }

  /** Does something that edits the scene, and returns the scene that the address comes to hold. */
  async edit(act) {
    const before = this.page.url();
    await act();
    await this.page.waitForURL((address) => address.href !== before, { timeout: 20_000 });
    await this.settle();
    // The end of a gesture reaches the address a third of a second late.
    await this.page.waitForTimeout(500);
    await this.frames(2);
    return this.scene();
  }

  scene() {
    return frond("show", this.page.url());
  }

  text(id) {
    return this.page.textContent(`#${id}`);
  }

  async press(name) {
    const bar = this.page.locator("nav").getByRole("button", { name, exact: true });
    if (await bar.count()) {
      return bar.click();
    }
    await this.press("More");
    await this.page.locator("#more").getByRole("button", { name, exact: true }).click();
  }

  /** Returns the path of the file, and the name that the page gave it. */
  async download(extension, size = "1920") {
    await this.press("Download");
    await this.page.fill("#size", size);
    const arrival = this.page.waitForEvent("download");
    await this.page.click(`[data-extension=${extension}]`);
    const download = await arrival;
    const name = download.suggestedFilename();
    await download.saveAs(join(scratch, name));
    return { name, path: join(scratch, name) };
  }

  async screenshot(frame = this.page) {
    return PNG.sync.read(await frame.locator("canvas").screenshot());
  }

  /** Moves fingers along straight paths, each given as its two ends on the canvas. */
  async touch(...paths) {
    const box = await this.page.locator("canvas").boundingBox();
    const session = await this.page.context().newCDPSession(this.page);
    const send = async (type, share, fingers = paths.length) => {
      const touchPoints = paths.slice(0, fingers).map(([[x0, y0], [x1, y1]], id) => ({
        id,
        x: box.x + x0 + share * (x1 - x0),
        y: box.y + y0 + share * (y1 - y0),
      }));
      await session.send("Input.dispatchTouchEvent", { type, touchPoints });
      await this.frames(2);
    };
    for (let fingers = 1; fingers <= paths.length; fingers++) {
      await send("touchStart", 0, fingers);
    }
    for (const share of [0.25, 0.5, 0.75, 1]) {
      await send("touchMove", share);
    }
    await send("touchEnd", 1, 0);
  }

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }
}

/** Unpacks a link without frond's help. */
export function unpack(address) {
  return inflateSync(Buffer.from(address.split("#scene=")[1], "base64url")).toString();
}

/** Returns the numbers that a key has in a scene's text. */
export function numbers(scene, key) {
  const [, value] = scene.match(new RegExp(`^${key} = (\\[\\n[^]*?\\n\\]|.*)$`, "m"));
  return value.match(/-?[\d.]+(e-?\d+)?/g).map(Number);
}

export function readPng(path) {
  return PNG.sync.read(readFileSync(path));
}

/** Returns the mean difference between two pictures, in levels. */
export function difference(one, other) {
  assert.deepEqual([one.width, one.height], [other.width, other.height]);
  return one.data.reduce((sum, level, index) => sum + Math.abs(level - other.data[index]), 0) / one.data.length;
}

export function readNpy(path) {
  const bytes = readFileSync(path);
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString("latin1", 10, start);
  const Cells = { "<u8": BigUint64Array, "<i8": BigInt64Array, "<f4": Float32Array }[header.match(/<../)[0]];
  return { header, cells: Array.from(new Cells(Uint8Array.from(bytes.subarray(start)).buffer), Number) };
}

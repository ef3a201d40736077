// The page as a visitor uses it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { deflateSync } from "node:zlib";

import { BACKENDS, Browser, difference, frond, numbers, readPng, scratch, unpack } from "./support.js";

const PHONE = { viewport: { width: 360, height: 640 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true };

const PLACE = "[mandelbrot]\niterations = 100\n[view]\ncenter = [-0.5, 0]\nheight = 2\n";

/** The middle of its first map's frame is at (0.25, 0.25), and its view is 2 high. */
const GASKET = `[ifs]
maps = [[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5, 0, 0.5]]
[view]
center = [0.5, 0.5]
height = 2
[render]
samples = 1e6`;

const link = (scene) => `#scene=${deflateSync(scene).toString("base64url")}`;

const LESSON = `<!doctype html><link rel="icon" href="data:,"><div style="height: 80px">A lesson</div>
<iframe src="/any/folder/?embed${link(PLACE)}" width="300" height="200" style="border: 0"></iframe>
<div style="height: 3000px"></div>`;

function assertNear(actual, expected, tolerance) {
  assert(expected.every((number, at) => Math.abs(actual[at] - number) <= tolerance), `${actual} is not ${expected}`);
}

async function drag(tab, [x, y], [dx, dy]) {
  const box = await tab.page.locator("canvas").boundingBox();
  await tab.page.mouse.move(box.x + x, box.y + y);
  await tab.page.mouse.down();
  for (const share of [0.5, 1]) {
    await tab.page.mouse.move(box.x + x + share * dx, box.y + y + share * dy);
    await tab.frames(2);
  }
  await tab.page.mouse.up();
}

/** Asserts that the canvas shows what the native CPU draws of the scene in the address. */
async function assertShowsAddress(tab, frame = tab.page) {
  const shown = await tab.screenshot(frame);
  frond("render", frame.url(), "--size", `${shown.width}x${shown.height}`, "--backend", "cpu", "-o", "shown.png");
  const levels = difference(shown, readPng(join(scratch, "shown.png")));
  assert(levels < 0.5, `${levels} levels apart`);
}

for (const backend of BACKENDS) {
  describe(`the page with ${backend.name}`, () => {
    let browser;
    before(async () => (browser = await Browser.launch(backend, { "/lesson.html": LESSON })));
    after(() => browser.close());

    /** Runs a test in a tab whose picture is finished. */
    function visiting(name, address, act, options) {
      test(name, async () => {
        const tab = await browser.visit(address, options);
        try {
          await tab.settle();
          await act(tab);
        } finally {
          await tab.close();
        }
      });
    }

    visiting("a first visit names its back end, and says what to try", "", async (tab) => {
      assert.equal(await tab.text("backend"), backend.name);
      await tab.page.getByRole("button", { name: "Bend a fern" }).click();
      await tab.settle();
      assert.equal(tab.page.url(), `${browser.base}#preset=fern`);
      assert.equal(await tab.page.getAttribute("#more [data-action=handles]", "aria-pressed"), "true");
      assert(await tab.page.isHidden("#welcome"));
    });

    visiting("a link opens its scene, and the address follows a drag, Back and Forward", link(PLACE), async (tab) => {
      await assertShowsAddress(tab);
      const { height } = await tab.page.locator("canvas").boundingBox();
      const dragged = await tab.edit(() => drag(tab, [200, 100], [60, 30]));
      assertNear(numbers(dragged, "center"), [-0.5 - (2 * 60) / height, (2 * 30) / height], 1e-3);
      assert.equal(unpack(tab.page.url()).trim(), dragged);
      await assertShowsAddress(tab);
      assert.deepEqual(numbers(await tab.edit(() => tab.page.goBack()), "center"), [-0.5, 0]);
      await assertShowsAddress(tab);
      assert.equal(await tab.edit(() => tab.page.goForward()), dragged);
      await assertShowsAddress(tab);
      await tab.press("Copy link");
      await tab.page.getByText("Copied a link").waitFor({ state: "attached" });
      assert.equal(await tab.page.evaluate(() => navigator.clipboard.readText()), tab.page.url());
    });

    visiting("fingers pan, pinch and drag a handle on a phone", link(GASKET), async (tab) => {
      const { width, height } = await tab.page.locator("canvas").boundingBox();
      const [x, y, unit] = [width / 2, height / 2, height / 2];
      assert.equal(await tab.page.evaluate(() => document.querySelector("nav").scrollWidth), 360);
      assert.equal(await tab.page.getAttribute("canvas", "width"), "720");
      await tab.press("Handles on the maps");
      await tab.settle();
      const knob = [x - unit / 4, y + unit / 4];
      const moved = await tab.edit(() => tab.touch([knob, [knob[0] - unit / 5, knob[1]]]));
      assertNear(numbers(moved, "maps").slice(0, 6), [0.5, 0, 0, 0.5, -0.2, 0], 0.01);
      await tab.press("Handles on the maps");
      const panned = await tab.edit(() => tab.touch([[x, 60], [x, 60 + unit / 2]]));
      assertNear(numbers(panned, "center"), [0.5, 1], 0.01);
      const pinched = await tab.edit(() => tab.touch([[x - 40, y], [x - 120, y]], [[x + 40, y], [x + 120, y]]));
      assertNear([...numbers(pinched, "center"), ...numbers(pinched, "height")], [0.5, 1, 2 / 3], 0.01);
    }, PHONE);

    visiting("a download has any size, and reopens by the button, a drop and a paste", link(PLACE), async (tab) => {
      const picture = await tab.download("png", "9000x60");
      frond("render", tab.page.url(), "--size", "9000x60", "--backend", "cpu", "-o", "wide.png");
      assert(difference(readPng(picture.path), readPng(join(scratch, "wide.png"))) < 0.1);
      const saved = await tab.download("toml");
      assert.deepEqual([picture.name, saved.name], ["scene.png", "scene.toml"]);
      assert.equal(readFileSync(saved.path, "utf8").trim(), tab.scene());

      const send = (type, content, name) => tab.page.evaluate(([type, content, name]) => {
        const data = new DataTransfer();
        data.items.add(...(name ? [new File([Uint8Array.from(content)], name)] : [content, "text/plain"]));
        const event = type === "drop"
          ? new DragEvent(type, { dataTransfer: data, bubbles: true })
          : new ClipboardEvent(type, { clipboardData: data, bubbles: true });
        document.querySelector("canvas").dispatchEvent(event);
      }, [type, content, name]);
      const choose = async () => {
        const chooser = tab.page.waitForEvent("filechooser");
        await tab.press("Open a file");
        await (await chooser).setFiles(picture.path);
      };
      const bytes = [...readFileSync(picture.path)];
      for (const reopen of [choose, () => send("drop", bytes, "a.png"), () => send("paste", bytes, "a.png")]) {
        assert.equal(await tab.edit(() => send("paste", "https://elsewhere.org/#preset=koch")), frond("show", "koch"));
        assert.equal(await tab.edit(reopen), frond("show", picture.path));
      }
      const systems = readFileSync(join(import.meta.dirname, "../../tests/samples/systems.ifs"));
      assert.match(await tab.edit(() => send("drop", [...systems], "systems.ifs")), /^\[ifs\]/m);
    });

    visiting("edits and a lesson survive a reload, and a later visit offers them", "#preset=chaos-game", async (tab) => {
      await tab.press("Lesson");
      await tab.settle();
      const thrown = await tab.edit(async () => {
        for (const key of "213") {
          await tab.page.keyboard.press(key);
        }
      });
      assert.deepEqual(numbers(thrown, "choices"), [2, 1, 3]);
      await tab.page.reload();
      await tab.settle();
      assert.deepEqual(numbers(await tab.edit(() => tab.page.keyboard.press("2")), "choices"), [2, 1, 3, 2]);
      const kept = tab.scene();

      await tab.page.goto("about:blank");
      await tab.page.goto(browser.base);
      await tab.settle();
      assert.equal(await tab.edit(() => tab.press("Unsaved work")), kept);
      assert.equal((await tab.download("toml")).name, "chaos-game.toml");
    });

    visiting("the keyboard alone reaches the gallery, the controls and the buttons", link(PLACE), async (tab) => {
      const press = async (...keys) => {
        for (const key of keys) {
          await tab.page.keyboard.press(key);
          await tab.frames(3);
        }
      };
      assert.deepEqual(numbers(await tab.edit(() => press("+")), "height"), [1]);
      // The slider of the power comes after the heading of its section.
      assert.deepEqual(numbers(await tab.edit(() => press("c", "Tab", "Tab", "ArrowRight")), "power"), [3]);
      await press("Escape", "c", "Shift+Tab");
      assert.equal(await tab.page.evaluate(() => document.activeElement.textContent), "More");
      await tab.edit(() => press(...Array(5).fill("Shift+Tab"), "Enter", "Tab", "Tab", "Enter"));
      assert.equal(tab.page.url(), `${browser.base}#preset=tree`);
    });

    visiting("the tools that work in the background do so in the page", link(PLACE), async (tab) => {
      const { keyboard, mouse } = tab.page;
      const go = async (address) => {
        await tab.page.evaluate((address) => location.assign(address), address);
        await tab.settle();
      };
      await keyboard.press("j");
      await mouse.move(200, 150);
      await tab.settle();
      assert.match(await tab.edit(() => mouse.click(200, 150)), /^\[julia\]/m);
      await go(link("[mandelbrot]\n[view]\ncenter = [-1.76, 0]\nheight = 0.1"));
      assert.match(await tab.edit(() => keyboard.press("m")), /minibrot of period 3 /);

      await go(frond("link", "flame-julian", "--samples", "2e5", "--base", browser.base));
      const parent = tab.scene();
      await keyboard.press("b");
      await tab.settle();
      const child = await tab.edit(() => mouse.click(60, 160));
      assert(child.includes("[flame]") && child !== parent);
      await keyboard.press("b");

      await go(frond("link", "fern-wind", "--samples", "1e5", "--base", browser.base));
      const first = await tab.screenshot();
      await keyboard.press("Space");
      for (let looks = 0; difference(first, await tab.screenshot()) < 2; looks++) {
        assert(looks < 200, "the animation does not move");
      }
      await tab.press("Copy link");
      await tab.page.getByText("Copied a link").waitFor({ state: "attached" });
      assert.equal(await tab.page.evaluate(() => navigator.clipboard.readText()), tab.page.url());
    });

    const title = '<img src=x onerror="document.body.remove()"> & "so"';
    visiting("a link's title stays text, and a bad link gets a message", link(`title = '${title}'\n${PLACE}`), async (tab) => {
      assert.equal(await tab.text("title"), title);
      assert.equal(await tab.page.title(), `${title} - frond`);
      await tab.press("Copy code to embed this");
      await tab.page.getByText("Copied the code").waitFor({ state: "attached" });
      const embedded = await tab.page.evaluate(async () => {
        const { body } = new DOMParser().parseFromString(await navigator.clipboard.readText(), "text/html");
        return [...body.querySelectorAll("*")].map((element) => element.title);
      });
      assert.deepEqual(embedded, [title]);
      for (const [address, cause] of [
        [link(PLACE).slice(0, -3), /damaged or incomplete/],
        [link(`${PLACE}[color]\npalette = "http://127.0.0.1:9/a.map"`), /may name none/],
        [link(" ".repeat(200 << 20)), /limit of 16 MiB/],
        [link(`${PLACE}[render]\nsupersample = 99`), /supersample/],
        ["#preset=fren", /did you mean `fern`/],
      ]) {
        await tab.page.evaluate((address) => location.assign(address), address);
        await tab.settle();
        assert.match(await tab.text("message"), cause);
        assert.equal(await tab.text("title"), title);
      }
    });

    visiting("the picture comes back after its device is lost", link(PLACE), async (tab) => {
      const lose = async () => {
        const old = await tab.page.$("canvas");
        await old.evaluate((canvas) => {
          canvas.getContext("webgpu")?.getConfiguration().device.destroy();
          canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context").loseContext();
        });
        await old.waitForElementState("hidden");
        await tab.page.waitForSelector("canvas[aria-label]");
        await tab.settle();
      };
      await lose();
      assert.match(await tab.text("message"), /started again/);
      assert.equal(await tab.text("backend"), backend.name);
      await tab.edit(() => tab.page.keyboard.press("+"));
      await assertShowsAddress(tab);
      if (backend.name === "WebGPU") {
        for (let losses = 1; (await tab.text("backend")) === "WebGPU"; losses++) {
          assert(losses < 5);
          await lose();
        }
        await tab.edit(() => tab.page.keyboard.press("+"));
        await assertShowsAddress(tab);
      }
      assert.deepEqual(tab.faults.splice(0).filter((fault) => !/lost|destroyed/i.test(fault)), []);
    });

    visiting("a hidden tab finishes its download, and draws again once it is shown", link(PLACE), async (tab) => {
      // Headless Chromium never hides a tab, so this does to the page what a browser would.
      const setHidden = (isHidden) => tab.page.evaluate((isHidden) => {
        window.frame ??= requestAnimationFrame;
        window.requestAnimationFrame = isHidden ? () => 0 : window.frame;
        Object.defineProperty(document, "hidden", { value: isHidden, configurable: true });
        Object.defineProperty(document, "visibilityState", { value: isHidden ? "hidden" : "visible", configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, isHidden);
      const arrival = tab.download("png", "2400");
      await tab.page.waitForSelector("#stop");
      await setHidden(true);
      assert.equal(readPng((await arrival).path).width, 2400);
      await setHidden(false);
      await tab.edit(() => tab.page.keyboard.press("+"));
      await assertShowsAddress(tab);
    });

    test("work that would take days leaves the page alive", async () => {
      const endless = frond("link", "mavares-4a", "--samples", "1e13", "--base", browser.base);
      const tab = await browser.visit(endless);
      await tab.page.waitForSelector("[data-busy=true]");
      await tab.press("Download");
      await tab.page.click("[data-extension=png]");
      await tab.page.click("#stop");
      await tab.page.getByText("Stopped scene.png").waitFor({ state: "attached" });
      await tab.page.evaluate((address) => location.assign(address), link(PLACE));
      await tab.settle();
      await assertShowsAddress(tab);
      await tab.close();
    });

    test("the tour plays, and an edit keeps its scene", async () => {
      const tab = await browser.visit("?demo", { viewport: { width: 320, height: 260 } });
      const title = frond("show", "flame-pearls").match(/^title = "(.*)"/m)[1];
      await tab.page.getByRole("heading", { name: title }).waitFor({ state: "attached" });
      await tab.frames(30);
      await tab.press("Tour of the presets");
      await tab.page.waitForURL(/folder\/#scene=/);
      assert.match(tab.scene(), /^\[flame\]/m);
      await tab.page.goBack();
      await tab.page.getByRole("heading", { name: "Seahorse Valley" }).waitFor({ state: "attached" });
      await tab.close();
    });

    test("an embedded figure is live, has no controls, and lets its lesson scroll", async () => {
      const tab = await browser.visit("/lesson.html");
      const [frame] = tab.page.mainFrame().childFrames();
      await tab.settle(frame);
      assert.equal(await frame.getByRole("button").count(), 0);
      assert.equal(await tab.page.evaluate(() => document.activeElement.tagName), "BODY");
      await assertShowsAddress(tab, frame);
      const before = await tab.screenshot(frame);
      await tab.page.mouse.move(100, 200);
      await tab.page.mouse.wheel(0, 20);
      await tab.page.waitForFunction(() => scrollY > 0);
      await tab.page.mouse.dblclick(100, 200);
      await tab.page.waitForTimeout(500);
      await tab.settle(frame);
      assert(difference(before, await tab.screenshot(frame)) > 5);
      assert.deepEqual(await frame.evaluate(() => [history.length, localStorage.length]), [2, 0]);
      await tab.close();
    });

    test("the site is at most 4 MB, and opens offline after one visit", async () => {
      const own = await Browser.launch(backend);
      try {
        const tab = await own.visit("#preset=koch");
        await tab.settle();
        await tab.page.waitForFunction(() => navigator.serviceWorker.controller);
        assert(own.server.bytes < 4e6, `${own.server.bytes} bytes`);
        own.stopServing();
        await (await tab.page.context().newCDPSession(tab.page)).send("Network.clearBrowserCache");
        await tab.page.goto("about:blank");
        await tab.page.goto(`${own.base}index.html?from=mail${link(PLACE)}`);
        await tab.settle();
        await assertShowsAddress(tab);
        await tab.close();
      } finally {
        await own.close();
      }
    });
  });
}

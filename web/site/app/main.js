// Starts the page. The fragment of its address holds the scene, and the query says how to show it.

import { connectButtons } from "./buttons.js";
import { byId } from "./dom.js";
import { Viewer } from "./frond.js";
import { PageHost } from "./host.js";
import { connectFiles, filterEvents } from "./input.js";
import { fail, load } from "./loading.js";

/** In a window that is narrower than this, the picture has all the room at first. */
const PANEL_WINDOW_WIDTH = 900;

/** @returns {Promise<void>} */
async function start() {
  const query = new URLSearchParams(location.search);
  const isEmbedded = query.has("embed");
  const isDemo = query.has("demo");
  const base = location.origin + location.pathname;
  document.body.classList.toggle("embedded", isEmbedded);
  checkPixelSizes();
  await load();

  const host = new PageHost(isEmbedded);
  const [navigation] = performance.getEntriesByType("navigation");
  const options = {
    base,
    fragment: location.hash,
    isEmbedded,
    isDemo,
    isReload: navigation instanceof PerformanceNavigationTiming && navigation.type !== "navigate",
    prefersCpu: query.has("cpu"),
    isTouched: matchMedia("(pointer: coarse)").matches,
    hasPanel: innerWidth >= PANEL_WINDOW_WIDTH,
  };
  const viewer = new Viewer(JSON.stringify(options), host);
  host.onContextLost = () => viewer.loseContext();
  filterEvents(host);
  const welcome = byId("welcome", HTMLElement);
  addEventListener("popstate", () => {
    welcome.hidden = isEmbedded || location.hash !== "";
    viewer.goTo(location.hash);
  });
  if (isEmbedded) {
    const link = byId("full-page", HTMLAnchorElement);
    link.href = base + location.hash;
    link.addEventListener("click", () => (link.href = base + (viewer.fragment() ?? location.hash)));
  } else {
    connectButtons(viewer, host, base);
    connectFiles(viewer);
    welcome.hidden = isDemo || location.hash !== "";
    // A phone may close a hidden tab without another word.
    document.addEventListener("visibilitychange", () => viewer.keep());
    addEventListener("pagehide", () => viewer.keep());
  }
  // Only a page on https or on loopback has service workers.
  navigator.serviceWorker?.register("offline.js").catch(console.warn);
}

/**
 * When Chromium emulates a phone, it gives the canvas's size in the real screen's pixels, and the
 * viewer would be blurred and too large. Without that size, eframe multiplies by the ratio instead.
 * @returns {void}
 */
function checkPixelSizes() {
  const observer = new ResizeObserver(([entry]) => {
    const pixels = entry.devicePixelContentBoxSize?.[0].inlineSize;
    if (Math.abs(pixels - entry.contentRect.width * devicePixelRatio) > 2) {
      Reflect.deleteProperty(ResizeObserverEntry.prototype, "devicePixelContentBoxSize");
    }
  });
  observer.observe(document.body);
}

// A panic, or a lack of memory, stops compiled code for good.
addEventListener("error", ({ error }) => failIfStopped(error));
addEventListener("unhandledrejection", ({ reason }) => failIfStopped(reason));

/**
 * @param {unknown} error
 * @returns {void}
 */
function failIfStopped(error) {
  if (error instanceof WebAssembly.RuntimeError) {
    fail("frond has stopped, perhaps for lack of memory. Your scene is in the address: reload, or go back.");
    addEventListener("popstate", () => location.reload());
  }
}

start().catch((/** @type {unknown} */ error) => {
  console.error(error);
  const isTooOld = error instanceof WebAssembly.CompileError || !("DecompressionStream" in window);
  const cause = error instanceof Error ? error.message : String(error);
  fail(isTooOld ? "frond needs a browser from 2023 or later." : `frond could not start: ${cause}`);
});

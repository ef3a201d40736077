// Fetching the compiled viewer, and the screen that shows meanwhile or in its place.

import { all, byId } from "./dom.js";
import init from "./frond.js";

/**
 * Fetches and compiles the viewer. It is stored compressed, since a plain host compresses nothing,
 * and under a name that no host takes for a cue to unpack it.
 * @returns {Promise<void>}
 */
export async function load() {
  const response = await fetch(new URL("frond.wasm.gzip", import.meta.url));
  if (!response.ok || !response.body) {
    throw new Error(`the server answered ${response.status} for its compiled part`);
  }
  const progress = byId("progress", HTMLProgressElement);
  progress.max = Number(document.body.dataset.size);
  /** @type {TransformStream<Uint8Array<ArrayBuffer>, BufferSource>} */
  const counter = new TransformStream({
    transform(chunk, controller) {
      progress.value += chunk.length;
      controller.enqueue(chunk);
    },
  });
  const module = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  const headers = { "Content-Type": "application/wasm" };
  await init({ module_or_path: new Response(module, { headers }) });
}

/**
 * Covers the picture with the reason that there is none. The address still holds the scene.
 * @param {string} message
 * @returns {void}
 */
export function fail(message) {
  if (document.body.dataset.failed) {
    return;
  }
  document.body.dataset.failed = "true";
  document.body.inert = false;
  byId("loading-text", HTMLElement).textContent = message;
  byId("loading", HTMLElement).hidden = false;
  byId("progress", HTMLElement).hidden = true;
  byId("welcome", HTMLElement).hidden = true;
  all("nav").forEach((bar) => (bar.inert = true));
  const reload = byId("reload", HTMLElement);
  reload.hidden = false;
  reload.onclick = () => location.reload();
}

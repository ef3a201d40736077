// What the viewer asks of the page. Whatever comes from a scene is set as text, never as markup.

import { all, byId } from "./dom.js";
import { fail } from "./loading.js";

/** @import { Host, Status } from "./frond.js" */

/** A browser may start to read a download only after the user has chosen where it goes. */
const DOWNLOAD_MILLISECONDS = 60_000;

const WEBGPU = { name: "WebGPU", meaning: "Your graphics card draws the picture, through WebGPU." };
const CPU = {
  name: "CPU + WebGL2",
  meaning:
    "The processor draws the picture, and WebGL2 shows it. " +
    "WebGPU is faster, and needs a recent browser and an https address.",
};

/** @implements {Host} */
export class PageHost {
  /** @type {Status | undefined} */
  status;

  /** @type {() => void} */
  onContextLost = () => {};

  /** @param {boolean} isEmbedded */
  constructor(isEmbedded) {
    /** @type {boolean} */
    this.isEmbedded = isEmbedded;
  }

  /** @returns {HTMLCanvasElement} */
  newCanvas() {
    const canvas = document.createElement("canvas");
    canvas.tabIndex = 0;
    canvas.setAttribute("role", "application");
    canvas.addEventListener("webglcontextlost", () => {
      if (canvas.isConnected) {
        this.onContextLost();
      }
    });
    all("canvas").forEach((old) => old.remove());
    all("main")[0]?.prepend(canvas);
    if (this.isEmbedded) {
      // eframe takes the focus as it starts, and a figure must leave the keys to its lesson.
      document.body.inert = true;
    } else if (document.activeElement === document.body) {
      canvas.focus({ preventScroll: true });
    }
    return canvas;
  }

  /**
   * @param {string} json
   * @returns {void}
   */
  showStatus(json) {
    /** @type {Status} */
    const status = JSON.parse(json);
    const backend = status.hasWebgpu ? WEBGPU : CPU;
    const { dataset } = document.body;
    if (status.hasPicture && !dataset.picture) {
      performance.mark("first-picture");
      dataset.picture = "true";
    }
    this.status = status;
    document.body.inert = false;
    dataset.busy = String(status.isBusy);
    dataset.error = String(status.isError);
    document.title = `${status.title} - frond`;
    setText("title", status.title);
    setText("message", status.message);
    setText("backend", backend.name);
    setText("backend-help", backend.meaning);
    byId("backend", HTMLElement).title = backend.meaning;
    byId("loading", HTMLElement).hidden = !dataset.failed;
    byId("stop", HTMLElement).hidden = !status.active.includes("stop");
    all("canvas")[0]?.setAttribute("aria-label", status.title);
    for (const button of all("[aria-pressed]")) {
      button.setAttribute("aria-pressed", String(status.active.includes(button.dataset.action ?? "")));
    }
  }

  /**
   * @param {string} fragment
   * @param {boolean} isNewEntry
   * @returns {void}
   */
  setAddress(fragment, isNewEntry) {
    const address = new URL(location.href);
    address.hash = fragment;
    // A reload must bring back this scene, and not the tour that it was taken from.
    address.searchParams.delete("demo");
    if (isNewEntry) {
      history.pushState(null, "", address);
    } else {
      history.replaceState(null, "", address);
    }
    byId("welcome", HTMLElement).hidden = true;
  }

  /**
   * @param {string} name
   * @param {Uint8Array<ArrayBuffer>} bytes
   * @returns {void}
   */
  download(name, bytes) {
    const link = document.createElement("a");
    const type = name.endsWith(".png") ? "image/png" : "application/octet-stream";
    link.href = URL.createObjectURL(new Blob([bytes], { type }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MILLISECONDS);
  }

  /**
   * Returns whether it could. If not, the text is shown for the user to copy.
   * @param {string} text
   * @returns {Promise<boolean>}
   */
  async copy(text) {
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      const field = byId("copy-text", HTMLTextAreaElement);
      field.value = text;
      // Opening it moves the focus, which the viewer must not hear of while it is calling this.
      await Promise.resolve();
      byId("copy", HTMLDialogElement).showModal();
      field.select();
      return false;
    }
  }

  /** @returns {void} */
  chooseFile() {
    byId("file", HTMLInputElement).click();
  }

  /**
   * @param {boolean | undefined} isWanted
   * @returns {void}
   */
  setFullscreen(isWanted) {
    const isOn = Boolean(document.fullscreenElement);
    if (document.fullscreenEnabled && (isWanted ?? !isOn) !== isOn) {
      const change = isOn ? document.exitFullscreen() : all("main")[0]?.requestFullscreen();
      change?.catch(console.warn);
    }
  }

  /**
   * @param {string} message
   * @returns {void}
   */
  fail(message) {
    fail(message);
  }
}

/**
 * Leaves a text that is the same alone, or a screen reader would say it again.
 * @param {string} id
 * @param {string} text
 * @returns {void}
 */
function setText(id, text) {
  const element = byId(id, HTMLElement);
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

// Files that are chosen, dropped or pasted, and the events that the canvas must not get.
//
// eframe listens on the canvas and stops what it hears. These listeners are on the window and
// capture, so they come first.

import { byId } from "./dom.js";

/** @import { Viewer } from "./frond.js" */
/** @import { PageHost } from "./host.js" */

/** No more of a file is read. That is far past the limit on text, and a PNG's scene comes first. */
const MAX_FILE_BYTES = 128 << 20;

/** With Ctrl, these keys reload the page, change its scale or choose a tab. */
const BROWSERS_KEYS = /^[r+=\-0-9]$/i;

/**
 * @param {Viewer} viewer
 * @returns {void}
 */
export function connectFiles(viewer) {
  /**
   * @param {File} file
   * @returns {Promise<void>}
   */
  async function open(file) {
    const bytes = await file.slice(0, MAX_FILE_BYTES).arrayBuffer().catch(() => undefined);
    if (bytes) {
      viewer.open(file.name, new Uint8Array(bytes));
    } else {
      viewer.tell(`Cannot read ${file.name}. If it is a folder, open a file in it`);
    }
  }

  /**
   * @param {Event} event
   * @param {DataTransfer | null} data
   * @returns {void}
   */
  function receive(event, data) {
    const file = data?.files[0];
    const text = data?.getData("text/plain");
    event.preventDefault();
    event.stopPropagation();
    if (file) {
      open(file);
    } else if (text) {
      viewer.open("", new TextEncoder().encode(text));
    }
  }

  const chooser = byId("file", HTMLInputElement);
  chooser.addEventListener("change", () => {
    [...(chooser.files ?? [])].forEach(open);
    // Otherwise choosing the same file again would be no change.
    chooser.value = "";
  });
  listenFirst("dragover", (event) => {
    event.preventDefault();
    event.stopPropagation();
  });
  listenFirst("drop", (event) => receive(event, event.dataTransfer));
  listenFirst("paste", (event) => {
    const { target } = event;
    if (!(target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement)) {
      receive(event, event.clipboardData);
    }
  });
}

/**
 * @param {PageHost} host
 * @returns {void}
 */
export function filterEvents(host) {
  listenFirst("keydown", (event) => {
    if (event.target instanceof Element && event.target.closest("dialog")) {
      return;
    }
    const hasCtrl = event.ctrlKey || event.metaKey;
    if ((hasCtrl && BROWSERS_KEYS.test(event.key)) || leavesCanvas(event, host)) {
      event.stopPropagation();
    } else if (hasCtrl && event.key === "e") {
      event.preventDefault();
    }
  });
  // eframe would take a second finger for a jump of the first.
  for (const type of /** @type {const} */ (["pointerdown", "pointerup"])) {
    listenFirst(type, (event) => {
      if (!event.isPrimary) {
        event.stopPropagation();
      }
    });
  }
  // A reader who scrolls past a figure wants the page to move, until they have clicked the figure.
  listenFirst("wheel", (event) => {
    if (host.isEmbedded && !event.ctrlKey && !document.hasFocus()) {
      event.stopPropagation();
    }
  });
}

/**
 * Whether a key is a Tab that the viewer has no control for. It would otherwise trap the keyboard.
 * @param {KeyboardEvent} event
 * @param {PageHost} host
 * @returns {boolean}
 */
function leavesCanvas(event, host) {
  if (event.key !== "Tab" || host.status?.hasFocus) {
    return false;
  }
  const isWelcomed = !byId("welcome", HTMLElement).hidden;
  return event.shiftKey || host.isEmbedded || isWelcomed;
}

/**
 * @template {keyof WindowEventMap} K
 * @param {K} type
 * @param {(event: WindowEventMap[K]) => void} listener
 * @returns {void}
 */
function listenFirst(type, listener) {
  addEventListener(type, listener, { capture: true });
}

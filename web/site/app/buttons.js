// The page's own buttons and dialogs.

import { all, byId, focusCanvas } from "./dom.js";

/** @import { Viewer } from "./frond.js" */
/** @import { PageHost } from "./host.js" */

/**
 * @param {Viewer} viewer
 * @param {PageHost} host
 * @param {string} base The page's address, without a query or a fragment.
 * @returns {void}
 */
export function connectButtons(viewer, host, base) {
  const welcome = byId("welcome", HTMLElement);

  /**
   * @param {string} selector
   * @param {(data: DOMStringMap) => void} act
   * @returns {void}
   */
  function onClick(selector, act) {
    for (const button of all(selector)) {
      button.addEventListener("click", () => {
        if (button instanceof HTMLButtonElement && button.form) {
          if (!button.formNoValidate && !button.form.checkValidity()) {
            return;
          }
          button.closest("dialog")?.close();
        }
        welcome.hidden = true;
        focusCanvas();
        act(button.dataset);
      });
    }
  }

  /**
   * @param {(fragment: string) => string} wrap Makes the text from the link's fragment.
   * @param {string} message
   * @returns {Promise<void>}
   */
  async function copy(wrap, message) {
    const fragment = viewer.fragment();
    if (fragment !== undefined && (await host.copy(wrap(fragment)))) {
      viewer.tell(message);
    }
  }

  onClick("[data-action]", ({ preset, action }) => {
    if (preset) {
      host.setAddress(`#preset=${preset}`, true);
      viewer.goTo(location.hash);
    }
    viewer.act(action ?? "");
  });
  onClick("[data-dialog]", ({ dialog }) => byId(dialog ?? "", HTMLDialogElement).showModal());
  onClick("[data-extension]", ({ extension }) => {
    viewer.download(extension ?? "", byId("size", HTMLInputElement).value);
  });
  onClick("#close-welcome", () => {});
  onClick("#open", () => host.chooseFile());
  onClick("#fullscreen", () => host.setFullscreen(undefined));
  onClick("#copy-link", () => copy((fragment) => base + fragment, "Copied a link to the scene"));
  onClick("#copy-embed", () => {
    copy((fragment) => iframe(`${base}?embed${fragment}`, host.status?.title), "Copied the code");
  });
  byId("fullscreen", HTMLElement).hidden = !document.fullscreenEnabled;

  for (const dialog of all("dialog").filter((it) => it instanceof HTMLDialogElement)) {
    dialog.addEventListener("click", ({ target, clientX, clientY }) => {
      const { left, right, top, bottom } = dialog.getBoundingClientRect();
      const isOutside = clientX < left || clientX > right || clientY < top || clientY > bottom;
      if (target === dialog && isOutside) {
        dialog.close();
      }
    });
  }
  all("nav").forEach((bar) => (bar.inert = false));
}

/**
 * Returns the markup that embeds a figure. The browser does the escaping.
 * @param {string} address
 * @param {string | undefined} title
 * @returns {string}
 */
function iframe(address, title) {
  const frame = document.createElement("iframe");
  frame.src = address;
  frame.title = title ?? "";
  frame.width = "640";
  frame.height = "400";
  frame.setAttribute("loading", "lazy");
  return frame.outerHTML;
}

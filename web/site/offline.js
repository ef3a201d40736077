// The service worker, which lets the page open with no network after one visit.
//
// All but the page itself is in a folder that is named after its content, so a cached file is never
// out of date. The page comes from the network whenever that answers soon.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/** `scripts/build-web` fills these in. */
const APP = "@APP@";
const FILES = "@FILES@".split(" ");

/** Several copies of the site may share one origin, and so one set of caches. */
const PREFIX = `frond ${worker.registration.scope} `;
const CACHE = PREFIX + APP;
const PAGE = new URL("index.html", worker.registration.scope).href;

/** A network that is slower than this to give the page counts as none. */
const PATIENCE_MILLISECONDS = 3000;

/** @returns {Promise<void>} */
async function install() {
  const cache = await caches.open(CACHE);
  // The page has only just fetched its files, so the browser's own cache should have them.
  const files = FILES.map((name) => new Request(`${APP}/${name}`, { cache: "force-cache" }));
  await cache.addAll(files);
  // A host may redirect index.html to its folder, and a redirect cannot answer a navigation.
  const page = await fetch(PAGE, { cache: "no-cache" });
  if (!page.ok) {
    throw new Error(`the server answered ${page.status} for the page`);
  }
  await cache.put(PAGE, new Response(page.body, page));
  await worker.skipWaiting();
}

/** @returns {Promise<void>} */
async function activate() {
  const outdated = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(outdated.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/**
 * @param {Request} request
 * @returns {Promise<Response>}
 */
async function answerPage(request) {
  const cached = await caches.match(PAGE, { cacheName: CACHE });
  if (!cached) {
    return fetch(request);
  }
  // The browser's own cache may have an older page, whose files are gone.
  const asked = fetch(request, { cache: "no-cache" });
  const fresh = asked.then((answer) => (answer.status >= 400 ? cached : answer), () => cached);
  /** @type {Promise<Response>} */
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS, cached));
  return Promise.race([fresh, late]);
}

/**
 * @param {Request} request
 * @returns {Promise<Response>}
 */
async function answerFile(request) {
  return (await caches.match(request, { cacheName: CACHE, ignoreVary: true })) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const address = origin + pathname;
  const { scope } = worker.registration;
  // The lessons that embed the page may lie in the same folder, and are none of its business.
  if (address === scope || address === PAGE) {
    event.respondWith(answerPage(event.request));
  } else if (address.startsWith(`${scope}${APP}/`)) {
    event.respondWith(answerFile(event.request));
  }
});

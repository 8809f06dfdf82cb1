// Keeps the field page on the device. The server puts RELEASE, with its folder and files, above this.
const CACHE = `fishtally-field-${RELEASE.folder}`;
const TIMEOUT_MS = 4000;
// The way from the site's address to the field page, on which a weak signal must not hold anyone up.
const ON_THE_WAY = /^\/(surveys\/[0-9a-f-]{36}\/(days\/)?)?$/;

self.addEventListener("install", (event) => {
  // Whole or not at all: the folder's name is a digest of its files, and an old one answers 404.
  const files = ["", ...RELEASE.files].map((name) => RELEASE.folder + name);
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(files)).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => event.waitUntil(takeOver()));

async function takeOver() {
  // The release before stays, for a page that is loading at this moment.
  const older = (await caches.keys()).filter((name) => name.startsWith("fishtally-field-") && name !== CACHE);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await self.clients.claim();
}

const stored = async (path, request) => (await caches.match(path, { ignoreVary: true })) ?? fetch(request);

async function pageOrField(request, path) {
  const field = Response.redirect("/field/");
  // A survey's own pages may take a while on a good connection too.
  const waiting = new Promise((resolve) => setTimeout(resolve, path === "/" ? TIMEOUT_MS : 3 * TIMEOUT_MS, field));
  const page = fetch(request).then((response) => ([502, 503, 504].includes(response.status) ? field : response), () => field);
  return ON_THE_WAY.test(path) ? Promise.race([page, waiting]) : page;
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname: path } = new URL(request.url);
  if (request.method !== "GET" || origin !== location.origin) return;
  if (path.startsWith("/field/")) event.respondWith(stored(path === "/field/" ? RELEASE.folder : path, request));
  else if (request.mode === "navigate" && /^\/($|surveys\/|sign-in\/)/.test(path)) event.respondWith(pageOrField(request, path));
});

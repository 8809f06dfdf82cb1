// Keeps the field page and the crew's help on the device. The server puts RELEASE, which lists their files, above this.
const CACHE = `fishtally-field-${RELEASE.folder}`;
const TIMEOUT_MS = 4000;
// The way from the site's address to the field page, on which a weak signal must not hold anyone up.
const ON_THE_WAY = /^\/(surveys\/[0-9a-f-]{36}\/(days\/)?)?$/;
const HELP_NOT_KEPT = `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>No signal · fishtally</title>
<p>This page of the manual needs signal. <a href="/help/">The crew's pages</a> and <a href="/field/">Field entry</a> do not.`;

self.addEventListener("install", (event) => {
  // Whole or not at all: the folder's name is a digest of its files, and an old one answers 404.
  const files = ["", ...RELEASE.files].map((name) => RELEASE.folder + name);
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll([...files, ...RELEASE.help.files])).then(() => self.skipWaiting()));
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

// The server's copy if it comes in time, since the manual's addresses outlast a release.
async function freshOrKeptHelp(request, path) {
  const kept = await caches.match(path, { cacheName: CACHE, ignoreVary: true });
  const missing = () => new Response(HELP_NOT_KEPT, { status: 503, headers: { "Content-Type": "text/html; charset=utf-8" } });
  if (!kept) return fetch(request).catch(missing);
  const fresh = fetch(request).then((response) => (response.ok ? response : kept), () => kept);
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, TIMEOUT_MS, kept))]);
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname: path } = new URL(request.url);
  if (request.method !== "GET" || origin !== location.origin) return;
  if (path.startsWith("/field/")) event.respondWith(stored(path === "/field/" ? RELEASE.folder : path, request));
  else if (path.startsWith("/help/") || (RELEASE.help.files.includes(path) && request.referrer.startsWith(`${origin}/help/`))) event.respondWith(freshOrKeptHelp(request, path));
  else if (request.mode === "navigate" && /^\/($|surveys\/|sign-in\/)/.test(path)) event.respondWith(pageOrField(request, path));
});

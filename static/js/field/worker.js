// The service worker. It keeps the pages that the server marks, and shows them when the network fails or hangs.
// The view that serves it defines SETUP first. Reports never pass through here: see outbox.js.
"use strict";

const PAGES = "laplan-pages";
const ASSETS = "laplan-assets";
const PATIENCE_MS = 4000;
const PATIENCE_WITHOUT_COPY_MS = 15000;
const MOST_PAGES = 100;

addEventListener("install", (event) => {
  event.waitUntil(caches.open(ASSETS).then((cache) => cache.addAll(SETUP.assets)).then(() => skipWaiting()));
});

// Older assets stay: a stored page names the versions that it was made with.
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("message", (event) => {
  const fetches = event.data.keep.map((url) => fetch(url).then((response) => keep(url, response)));
  event.waitUntil(Promise.allSettled(fetches));
});

addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname } = new URL(request.url);
  if (request.method !== "GET" || origin !== location.origin) return;
  if (request.mode === "navigate") event.respondWith(page(event, pathname));
  else if (pathname.startsWith("/static/")) event.respondWith(asset(request));
});

async function asset(request) {
  const stored = await caches.match(request.url, { cacheName: ASSETS, ignoreVary: true });
  return stored ?? fetch(request).catch(async (error) => {
    const any = await caches.match(request.url, { cacheName: ASSETS, ignoreVary: true, ignoreSearch: true });
    return any ?? Promise.reject(error);
  });
}

async function page(event, pathname) {
  const { url } = event.request;
  const network = fetch(event.request);
  // An answer that comes too late to be shown is still kept, so a reload brings it.
  event.waitUntil(network.then((response) => keep(url, response)).catch(() => {}));
  const copy = await stored(url);
  const contenders = [network.catch(() => null)];
  if (copy || pathname === "/") contenders.push(silence(PATIENCE_MS));
  else if (pathname.startsWith("/field/")) contenders.push(silence(PATIENCE_WITHOUT_COPY_MS));
  const response = await Promise.race(contenders);
  if (response && !(copy && response.status >= 500)) return response;
  return copy ?? (await stored(SETUP.device)) ?? network;
}

const stored = (url) => caches.match(url, { cacheName: PAGES, ignoreVary: true });
const silence = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds, null));

async function keep(url, response) {
  if (!response.ok || response.redirected || !response.headers.has("X-Keep-On-Device")) return;
  const html = await response.clone().text();
  const headers = new Headers(response.headers);
  for (const name of ["Content-Length", "Content-Encoding"]) headers.delete(name);
  const cache = await caches.open(PAGES);
  await cache.put(url, new Response(html.replace('data-stored-at=""', `data-stored-at="${Date.now()}"`), { headers }));
  const others = (await cache.keys()).filter((request) => new URL(request.url).pathname !== SETUP.device);
  await Promise.all(others.slice(0, -MOST_PAGES).map((request) => cache.delete(request)));
}

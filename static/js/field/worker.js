// The service worker. It keeps the pages that the server marks, and shows them when the network fails or hangs.
// The view that serves it defines SETUP first. Reports never pass through here: see outbox.js.
"use strict";

const PAGES = "laplan-pages";
const ASSETS = "laplan-assets";
const PATIENCE_MS = 4000;
const PATIENCE_WITHOUT_COPY_MS = 15000;
const MOST_OPENED = 100;
const RENEW_AFTER_MS = 6 * 3600 * 1000; // Time changes a page too, and leaves no event.
const FETCH_MS = 30000;
// What is noted in a stored page's headers.
const STORED_AT = "X-Stored-At";
const UNOPENED = "X-Unopened";

addEventListener("install", (event) => {
  event.waitUntil(caches.open(ASSETS).then((cache) => cache.addAll(SETUP.assets)).then(() => skipWaiting()));
});

// Older assets stay: a stored page names the versions that it was made with.
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

// One round at a time, and one page at a time, so a device never has more than one such request under way.
let rounds = Promise.resolve();
addEventListener("message", (event) => {
  const { keep: named = [], user } = event.data;
  rounds = rounds.then(async () => {
    // Opened first: if a logout deletes it meanwhile, what is still on its way goes nowhere.
    const cache = await caches.open(PAGES);
    for (const url of named) await fetchToKeep(cache, url, { user });
    if (user) event.source.postMessage({ waiting: await storeWaiting(cache, user) });
  }).catch(() => event.source.postMessage({ waiting: null }));
  event.waitUntil(rounds);
});

// Gives how many pages wait, and how many of them the device lacks. The list is a 304 until something happens.
async function storeWaiting(cache, user) {
  const answer = await fetch(SETUP.waiting, { headers: { Accept: "application/json" }, signal: AbortSignal.timeout(FETCH_MS) });
  const list = await answer.json();
  if (list.user !== user) return null;
  const isBehind = ({ headers }, event) => Number(headers.get("X-Shown-Event")) < event;
  const isOld = ({ headers }) =>
    headers.get("Content-Language") !== list.language || Date.now() - Number(headers.get(STORED_AT)) > RENEW_AFTER_MS;

  for (const request of await cache.keys()) {
    const { pathname } = new URL(request.url);
    const copy = !(pathname in list.store) && (await cache.match(request, { ignoreVary: true }));
    if (!copy) continue;
    if (copy.headers.has(UNOPENED)) await cache.delete(request, { ignoreVary: true });
    else if (isBehind(copy, list.renew[pathname])) await fetchToKeep(cache, request.url, { user });
  }
  let lacking = list.leftOut;
  for (const [path, event] of Object.entries(list.store)) {
    const copy = await cache.match(path, { ignoreVary: true });
    if (copy && !isBehind(copy, event) && !isOld(copy)) continue;
    if (!(await fetchToKeep(cache, path, { user, unopened: !copy || copy.headers.has(UNOPENED) }))) lacking += 1;
  }
  return { count: Object.keys(list.store).length - 1 + list.leftOut, lacking };
}

// A server that is away or overloaded ends the round. The next one goes on from there.
async function fetchToKeep(cache, url, notes) {
  const response = await fetch(url, { headers: { "X-For-Storing": "yes" }, signal: AbortSignal.timeout(FETCH_MS) });
  if (response.status > 500) throw new Error(`${response.status} from ${url}`);
  return keep(cache, url, response, notes);
}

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
  const copied = network.then((response) => response.headers.has("X-Keep-On-Device") && response.clone());
  event.waitUntil(copied.then(async (response) => response && keep(await caches.open(PAGES), url, response)).catch(() => {}));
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

// Pages that were stored ahead go when their work is done. Of the others, the oldest make room.
async function keep(cache, url, response, { user, unopened } = {}) {
  const madeFor = response.headers.get("X-Keep-On-Device");
  if (!response.ok || response.redirected || !madeFor || (user && madeFor !== user)) return false;
  const html = await response.text();
  const headers = new Headers(response.headers);
  for (const name of ["Content-Length", "Content-Encoding"]) headers.delete(name);
  headers.set(STORED_AT, Date.now());
  if (unopened) headers.set(UNOPENED, "yes");
  await cache.put(url, new Response(html.replace('data-stored-at=""', `data-stored-at="${Date.now()}"`), { headers }));
  if (!unopened) await makeRoom(cache);
  return true;
}

async function makeRoom(cache) {
  const [requests, copies] = await Promise.all([cache.keys(), cache.matchAll()]);
  const opened = requests.filter((request, index) =>
    copies[index] && !copies[index].headers.has(UNOPENED) && new URL(request.url).pathname !== SETUP.device);
  await Promise.all(opened.slice(0, -MOST_OPENED).map((request) => cache.delete(request, { ignoreVary: true })));
}

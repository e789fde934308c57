// Keeps the board current, and says so plainly when it cannot.
(() => {
  "use strict";

  const EVERY_MS = 10000;
  const PATIENCE_MS = 8000;
  const STALE_AFTER_MS = EVERY_MS + PATIENCE_MS + 2000;

  const board = document.getElementById("board");
  const live = document.getElementById("live");
  const fresh = document.getElementById("fresh");
  const ago = new Intl.RelativeTimeFormat(document.documentElement.lang);
  const title = document.title;
  let heardAt = Date.now();
  let askedAt = heardAt;
  let asking = false;
  let askAgain = false;
  let trouble = "";

  const notes = (node) => [...(node.querySelectorAll?.("input[name=note]") ?? [])];
  const isTypedIn = (node) => notes(node).some((input) => input.value);
  const alike = (one, other) => one.nodeName === other.nodeName && one.id === other.id;

  // Changes only what differs, so that focus, selection and typed text stay where they are.
  function patch(old, next) {
    if (old.nodeType !== Node.ELEMENT_NODE) {
      if (old.nodeValue !== next.nodeValue) old.nodeValue = next.nodeValue;
      return;
    }
    if (old.isEqualNode(next)) return;
    for (const name of old.getAttributeNames()) {
      if (!next.hasAttribute(name) && name !== "tabindex") old.removeAttribute(name);
    }
    for (const { name, value } of next.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    const unused = [...old.childNodes];
    const wanted = [...next.childNodes].map((child) => {
      const index = unused.findIndex((each) => alike(each, child));
      if (index < 0) return child;
      const [match] = unused.splice(index, 1);
      patch(match, child);
      return match;
    });
    unused.forEach(retire);
    let cursor = old.firstChild;
    for (const node of wanted) {
      if (node.id && node.parentNode === old) cursor = skipTo(node, cursor);
      if (node === cursor) cursor = cursor.nextSibling;
      else old.insertBefore(node, cursor);
    }
  }

  // A row that has the focus or a note is never moved. Those before it that belong after it are moved instead.
  function skipTo(node, cursor) {
    const ahead = cursor && cursor.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING;
    return ahead && (node.contains(document.activeElement) || isTypedIn(node)) ? node : cursor;
  }

  // An alert that someone else has closed stays for as long as it has a note in it.
  function retire(node) {
    if (!isTypedIn(node)) return node.remove();
    for (const input of notes(node)) {
      if (input.value) input.closest("li").classList.add("is-gone");
      else input.closest("li").remove();
    }
  }

  function showUnacknowledged() {
    const bell = document.querySelector(".bell");
    const count = live.dataset.unacknowledged;
    bell.querySelector(".count")?.remove();
    if (count !== "0") bell.append(Object.assign(document.createElement("span"), { className: "count", textContent: count }));
  }

  async function refresh() {
    if (asking) return;
    asking = true;
    askedAt = Date.now();
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
    try {
      const response = await fetch(board.dataset.url, { headers: { "HX-Request": "true" }, signal: abort.signal });
      const answer = new DOMParser().parseFromString(await response.text(), "text/html");
      // A proxy's error page or a network's sign-in page is no picture, whatever its status.
      const next = response.ok && answer.getElementById("live");
      if (next) {
        patch(live, next);
        showUnacknowledged();
        heardAt = askedAt;
      }
      trouble = next ? "" : response.status === 401 ? "logged-out" : "lost";
    } catch {
      trouble = "lost";
    } finally {
      clearTimeout(timer);
      asking = false;
      showContact();
      if (askAgain) refreshNow();
    }
  }

  // An answer that is already on its way may be from before what was just done.
  function refreshNow() {
    askAgain = asking;
    refresh();
  }

  // The page stays, since a browser may block sound anew on each page that it loads.
  async function acknowledge(event) {
    const { target: form, submitter } = event;
    if (!form.closest("#alarms")) return;
    event.preventDefault();
    const body = new FormData(form);
    body.set(submitter.name, submitter.value);
    const request = { method: "POST", body, redirect: "manual", headers: { "HX-Request": "true" } };
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch(form.action, { ...request, signal }).catch(() => null);
    window.laplan.toast(response?.type === "opaqueredirect" ? "" : form.dataset.failed);
    refreshNow();
  }

  // Age alone is enough, so a computer that wakes from sleep never passes an old picture off as new.
  function showContact() {
    const age = Date.now() - heardAt;
    const state = trouble || (age > STALE_AFTER_MS ? "lost" : "");
    const seconds = Math.round(age / 1000);
    const words = seconds < 120 ? ago.format(-seconds, "second") : ago.format(-Math.floor(seconds / 60), "minute");
    for (const notice of document.querySelectorAll("#contact [data-when]")) {
      notice.hidden = notice.dataset.when !== state;
      notice.querySelector("[data-age]").textContent = board.dataset.ageText.replace("{time}", live.dataset.time).replace("{age}", words);
    }
    board.classList.toggle("is-stale", Boolean(state));
    fresh.hidden = Boolean(state);
    fresh.querySelector("[data-clock]").textContent = live.dataset.clock;
    const grey = state || live.classList.contains("is-stopped");
    document.title = window.laplan.alarms.keepUp() + (grey ? `⚠ ${title}` : title);
  }

  function tick() {
    if (Math.abs(Date.now() - askedAt) >= EVERY_MS) refresh();
    showContact();
  }

  setInterval(tick, 1000);
  new Worker(board.dataset.ticker).addEventListener("message", () => document.hidden && tick());
  board.addEventListener("submit", acknowledge);
  addEventListener("online", refresh);
  addEventListener("offline", refresh);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  showContact();
})();

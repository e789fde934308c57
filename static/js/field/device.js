// On every page: how old a stored page is, which reports are unsent, and clearing the pages at logout.
(() => {
  "use strict";

  const PAGES = "laplan-pages";
  const OWNER = "laplan-owner";
  const STORE_AGAIN_MS = 120000;

  const { outbox } = laplan;
  const { setup, view } = outbox;
  const language = document.documentElement.lang;
  const storedAt = Number(setup.storedAt);

  // Only a device that a technician has used holds anything.
  const owner = localStorage.getItem(OWNER);
  if (!owner && !setup.technician) return;

  const fill = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
  const clone = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);
  const time = new Intl.DateTimeFormat(language === "en" ? "en-GB" : language, {
    day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", timeZone: "Europe/Copenhagen",
  });

  const relative = new Intl.RelativeTimeFormat(language, { numeric: "auto" });

  function age(moment) {
    const minutes = Math.floor((Date.now() - moment) / 60000);
    const [count, unit] = minutes < 1 ? [0, "second"] : minutes < 120 ? [minutes, "minute"] : [Math.floor(minutes / 60), "hour"];
    return `${time.format(moment)} (${relative.format(-count, unit)})`;
  }

  function write(element, values) {
    for (const part of [element, ...element.querySelectorAll("[data-text]")]) {
      if (part.dataset.text) part.textContent = fill(part.dataset.text, values);
    }
    return element;
  }

  const banner = document.createElement("div");
  banner.className = "touch no-print";
  banner.id = "device-status";
  banner.setAttribute("aria-live", "polite");
  document.querySelector("main").prepend(banner);

  let knownAt = storedAt || Date.now();
  let renewsItself = false;

  // All the reports that one plan turned away are one piece of news.
  function batches() {
    const byCause = new Map();
    for (const each of [...view.notices].sort((one, other) => one.order - other.order)) {
      const cause = (each.outcome === "stray" && each.fields.plan) || each.key;
      byCause.set(cause, [...(byCause.get(cause) ?? []), each]);
    }
    return [...byCause.values()];
  }

  function notice(batch) {
    const [first, ...more] = batch;
    const element = write(clone(first.unreadable ? "device-unreadable" : "device-notice"), first);
    const button = element.querySelector("button");
    button.dataset.dismiss = batch.map((each) => each.key).join(" ");
    if (more.length) {
      const rest = write(clone("device-more"), { count: more.length });
      rest.querySelector("ul").append(...more.map((each) => item(each.message)));
      button.before(rest);
    }
    return element;
  }

  function notices() {
    const isCopy = storedAt && !renewsItself;
    const parts = batches().map(notice);
    if (view.contact === "login") {
      parts.push(clone("device-login"));
      parts.at(-1).querySelector("a").search = new URLSearchParams({ next: location.pathname });
    }
    if (isCopy || view.contact !== "online") {
      const bar = write(clone("device-contact"), { age: age(knownAt), count: view.reports.length });
      if (!view.reports.length) bar.querySelector("[data-unsent]").remove();
      if (!isCopy) bar.querySelector("a").remove();
      parts.push(bar);
    }
    if (view.others.length) {
      const names = [...new Set(view.others.map((report) => report.name))].join(", ");
      parts.push(write(clone("device-others"), { count: view.others.length, names }));
    }
    return parts;
  }

  let toldOf = 0;
  let drawn = "";
  function render() {
    const parts = notices();
    const markup = parts.map((part) => part.outerHTML).join("");
    if (markup !== drawn) banner.replaceChildren(...parts);
    drawn = markup;
    if (view.notices.length > toldOf) scrollTo(0, 0);
    toldOf = view.notices.length;
    renderQueue();
  }

  function item(...children) {
    const element = document.createElement("li");
    element.append(...children);
    return element;
  }

  function renderQueue() {
    const queue = document.getElementById("queue");
    if (!queue) return;
    queue.replaceChildren(...view.reports.map((report) => item(`${report.label} · ${age(report.madeAt)}`)));
    document.getElementById("queue-empty").hidden = view.reports.length > 0;
  }

  async function renderStoredPages() {
    const list = document.getElementById("stored-pages");
    if (!list) return;
    document.getElementById("not-stored").hidden = [setup.device, "/"].includes(location.pathname);
    document.getElementById("no-worker").hidden = "serviceWorker" in navigator;
    const cache = await window.caches?.open(PAGES);
    const items = [];
    for (const request of (await cache?.keys()) ?? []) {
      const html = await (await cache.match(request, { ignoreVary: true }))?.text();
      if (!html || new URL(request.url).pathname === setup.device) continue;
      const link = Object.assign(document.createElement("a"), { href: request.url });
      const title = html.match(/<title>(.*?) · Laplan<\/title>/s)[1];
      link.textContent = new DOMParser().parseFromString(title, "text/html").body.textContent;
      link.append(Object.assign(document.createElement("small"), {
        textContent: age(Number(html.match(/data-stored-at="(\d+)"/)[1])),
      }));
      items.push(item(link));
    }
    items.sort((one, other) => one.textContent.localeCompare(other.textContent, language, { numeric: true }));
    const under = (part) => items.filter((each) => each.firstChild.pathname.includes(part));
    const [plans, groups] = [under("/plans/"), under("/groups/")];
    list.replaceChildren(...plans, ...items.filter((each) => !plans.includes(each) && !groups.includes(each)));
    const more = write(document.getElementById("stored-groups"), { count: groups.length });
    more.querySelector("ul").replaceChildren(...groups);
    more.hidden = !groups.length;
    document.getElementById("pages-empty").hidden = items.length > 0;
  }

  // `waiting` is the worker's word on the pages that waiting work needs: null if it could not ask or was cut off.
  function renderWaiting(waiting) {
    const line = document.getElementById("waiting-pages");
    if (!line) return;
    const state = !waiting ? "unknown" : waiting.lacking ? "lacking" : "stored";
    line.textContent = fill(line.dataset[state], waiting ?? {});
    line.className = `notice ${state === "stored" ? "ok" : "warn"}`;
    line.hidden = waiting?.count === 0;
    renderStoredPages();
  }

  // The worker keeps a page as it is opened, but not the first one, nor one with a passing message on it.
  // It also keeps the pages that this one names, and those that waiting work needs.
  async function keepPages() {
    if (!("serviceWorker" in navigator)) return;
    if (!storedAt && !(await navigator.serviceWorker.register(setup.worker).catch(() => null))) return;
    const missed = !navigator.serviceWorker.controller || document.querySelector("main > .notice[role=status]");
    const registration = await navigator.serviceWorker.ready;
    const keep = [];
    for (const { href } of document.querySelectorAll("a[data-keep]")) {
      if (!(await caches.match(href, { cacheName: PAGES, ignoreVary: true }))) keep.push(href);
    }
    const here = location.href.split("#")[0];
    const lacking = missed || !(await caches.match(here, { cacheName: PAGES, ignoreVary: true }));
    if (lacking && document.querySelector("[data-kept]")) keep.unshift(here);

    let askedAt = 0; // Until the worker has answered.
    function ask(named = []) {
      if (!navigator.onLine || localStorage.getItem(OWNER) !== setup.user || Date.now() - askedAt < STORE_AGAIN_MS) return;
      askedAt = Date.now();
      registration.active.postMessage({ keep: named, user: setup.user });
    }
    navigator.serviceWorker.onmessage = ({ data }) => {
      askedAt = 0;
      renderWaiting(data.waiting);
    };
    navigator.serviceWorker.oncontrollerchange = () => {
      askedAt = 0; // A new release's worker has taken over.
      ask();
    };
    ask(storedAt ? [] : keep);
    setInterval(() => document.hidden || ask(), STORE_AGAIN_MS);
    addEventListener("online", () => ask());
    document.addEventListener("visibilitychange", () => document.hidden || ask());
  }

  async function logOut(form) {
    await Promise.race([outbox.send(), new Promise((resolve) => setTimeout(resolve, 4000))]);
    const unsent = view.reports.map((report) => report.label);
    if (unsent.length && !confirm(`${setup.keepsReports}\n\n${unsent.join("\n")}`)) return;
    const response = await fetch(form.action, {
      method: "POST",
      redirect: "manual",
      headers: { "X-CSRFToken": laplan.csrfToken() },
      signal: AbortSignal.timeout(10000),
    }).catch(() => null);
    if (response?.type !== "opaqueredirect") return laplan.toast(setup.noLogout);
    await Promise.all([outbox.forgetPlans(), window.caches?.delete(PAGES)]);
    if (!view.reports.length && !view.others.length) localStorage.removeItem(OWNER);
    location.assign(setup.login);
  }

  document.getElementById("logout")?.addEventListener("submit", (event) => {
    event.preventDefault();
    logOut(event.target);
  });
  banner.addEventListener("click", ({ target }) => target.dataset.dismiss?.split(" ").forEach(outbox.dismiss));

  // What one person opened is not left for the next, even if the first never logged out.
  async function takeOver() {
    if (storedAt || owner === setup.user) return;
    if (owner) await Promise.all([outbox.forgetPlans(), window.caches?.delete(PAGES)]);
    localStorage.setItem(OWNER, setup.user);
  }

  // A page that asks the server nothing has only the browser's word that the connection is back.
  addEventListener("online", () => renewsItself || view.reports.length || outbox.setContact("online"));

  outbox.watch(render);
  render();
  setInterval(render, 30000);
  const ready = takeOver().then(() => {
    outbox.start();
    renderStoredPages();
    if (setup.technician) keepPages();
  });

  laplan.device = {
    ready, fill, write, clone,
    showsStateOf(moment) {
      knownAt = moment;
      renewsItself = true;
      render();
    },
  };
})();

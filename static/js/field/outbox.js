// The queue of reports. Each is stored before it is sent, and removed only with the server's answer.
// The oldest goes first, and its key lets the server know it again, so resending is always safe, also from two tabs.
(() => {
  "use strict";

  const PATIENCE_MS = 4000;
  const GIVE_UP_MS = 20000;
  const RETRY_MS = 10000;
  const CATCH_UP_MS = 2000;
  // The device's own record lies among the notices. A store of its own would need a new version of the database,
  // which an open tab of an earlier release blocks, and which that release's stored pages cannot open.
  const DEVICE = "this device";

  const setup = document.querySelector("meta[name=laplan-device]").dataset;
  const tabs = new BroadcastChannel("laplan-outbox");
  const listeners = [];
  // contact is "online", "offline" or "login". reports and notices are this user's; others are someone else's.
  const view = {
    answers: {}, // To the reports that this page has sent, by key.
    contact: setup.storedAt ? "offline" : "online",
    reports: [], others: [], notices: [], plans: [],
    seenEvent: 0,
    recorded: {}, // Group → the server's last word on it.
    sent: {}, // Group → the position in this device's last report that was recorded, and when.
  };
  const randomId = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
  const announce = () => listeners.forEach((listener) => listener(view));

  let held = { reports: [], notices: [] }; // Everyone's, as last read.

  // If the browser has cleared the database, what this page remembers goes back into the new one. A report that
  // another tab has sent meanwhile does no harm. The device gets a new id, for that tab may have counted further.
  laplan.database.hooks.created = ({ reports, notices }) => {
    for (const report of held.reports) reports.put(report);
    for (const each of held.notices) notices.put(each.key === DEVICE ? { ...each, id: randomId(), sequence: 0 } : each);
  };
  laplan.database.hooks.closed = () => held.reports.length && send();

  async function transact(change) {
    held = await laplan.database.transact(change);
    const { reports, notices, plans } = held;
    const mine = (each) => each.user === setup.user;
    const { seenEvent = 0, recorded = {}, sent = {} } = notices.find((each) => each.key === DEVICE) ?? {};
    Object.assign(view, {
      seenEvent,
      recorded,
      sent,
      reports: reports.filter(mine),
      others: reports.filter((each) => !mine(each)),
      notices: notices.filter(mine),
      plans: plans.filter(mine),
    });
    if (change) tabs.postMessage("changed");
    announce();
  }

  // The id and the counter are one record, so neither is lost without the other.
  function changeDevice({ notices }, change) {
    return new Promise((resolve) => {
      notices.get(DEVICE).onsuccess = ({ target: { result } }) => {
        const device = result ?? { key: DEVICE, id: randomId(), sequence: 0, seenEvent: 0, recorded: {} };
        change(device);
        notices.put(device);
        resolve();
      };
    });
  }

  // The server's number is below one that was known before it was asked only if a backup has been restored.
  function putNews(stores, { answer: { lastEvent, recorded = {} }, knownBefore = 0 }) {
    return changeDevice(stores, (device) => {
      if (lastEvent > device.seenEvent || lastEvent < knownBefore) device.seenEvent = lastEvent;
      for (const [group, word] of Object.entries(recorded)) {
        if (!(device.recorded[group]?.asOf > word.asOf)) device.recorded[group] = word;
      }
    });
  }

  function putSent(stores, { relay_group: group, position }, { outcome, recorded }) {
    if (!position || !recorded?.[group]) return undefined;
    return changeDevice(stores, (device) => {
      const stands = ["applied", "stray"].includes(outcome);
      device.sent = { ...device.sent, [group]: stands ? { position, asOf: recorded[group].asOf } : undefined };
    });
  }

  // Answers may overtake one another, so the server's own time decides which state is the newer.
  function putPlan({ plans }, state, receivedAt) {
    return new Promise((resolve) => {
      plans.get(state.plan).onsuccess = ({ target: { result: old } }) => {
        const keepsVerdict = old && !state.checked && old.version === state.version;
        const verdict = keepsVerdict ? { obstacle: state.obstacle ?? old.obstacle } : {};
        if (!old || old.asOf < state.asOf || old.user !== setup.user) {
          plans.put({ ...state, ...verdict, receivedAt, user: setup.user });
        }
        resolve();
      };
    });
  }

  function setContact(contact) {
    if (view.contact === contact) return;
    view.contact = contact;
    announce();
  }

  // Gives the status and the JSON, or null. A network that hangs counts as offline long before it is given up.
  async function ask(url, body) {
    const impatience = setTimeout(() => view.contact === "online" && setContact("offline"), PATIENCE_MS);
    const knownBefore = view.seenEvent;
    try {
      const response = await fetch(url, {
        method: body ? "POST" : "GET",
        body,
        headers: { Accept: "application/json", "X-CSRFToken": laplan.csrfToken() },
        signal: AbortSignal.timeout(GIVE_UP_MS),
      });
      if ([401, 403].includes(response.status)) return setContact("login") ?? null;
      if (response.status >= 500) return setContact("offline") ?? null;
      return { status: response.status, answer: await response.json(), knownBefore };
    } catch {
      return setContact("offline") ?? null;
    } finally {
      clearTimeout(impatience);
    }
  }

  async function drain() {
    await transact();
    while (view.reports.length) {
      const [report] = view.reports;
      const { key, user, fields, madeAt } = report;
      const reply = await ask(setup.reports, new URLSearchParams({ ...fields, key, user, age: (Date.now() - madeAt) / 1000 }));
      const unreadable = [400, 409].includes(reply?.status);
      if (!reply?.answer.outcome && !unreadable) return reply && setContact("offline");
      const { outcome, message, warning, work } = reply.answer;
      view.answers[key] = message;
      await transact(async (stores) => {
        stores.reports.delete(report.order);
        if (outcome !== "applied" || warning) stores.notices.put({ ...report, outcome, message, unreadable });
        await putNews(stores, reply);
        await putSent(stores, fields, reply.answer);
        if (work) await putPlan(stores, work, Date.now());
      });
      setContact("online");
    }
  }

  let sending = Promise.resolve();
  let waiting = 0;
  function send() {
    waiting += 1;
    sending = sending.then(drain).catch(() => laplan.toast(setup.noStorage)).finally(() => { waiting -= 1; });
    return sending;
  }

  // Called at each tap that leads to a report, so that the report is known to be newer than all the server holds.
  // A report waits only briefly for the answer, and no answer is no fault.
  let catchingUp;
  function catchUp(group) {
    const knownBefore = view.seenEvent;
    const options = { headers: { Accept: "application/json" }, signal: AbortSignal.timeout(GIVE_UP_MS) };
    const asking = fetch(`${setup.news}?${new URLSearchParams({ group })}`, options)
      .then(async (response) => response.ok && keepNews({ answer: await response.json(), knownBefore }))
      .catch(() => {});
    const patience = view.contact === "online" || !view.reports.length ? CATCH_UP_MS : 0;
    catchingUp = Promise.race([asking, new Promise((resolve) => setTimeout(resolve, patience))]);
  }

  // Takes reports as { fields, label }, and stores all or none.
  // Resolves to the last one's key once they are safe on the device, or to null if they could not be stored.
  async function add(...entries) {
    await catchingUp;
    const keys = entries.map(randomId);
    try {
      await transact(async (stores) => {
        // A connection that was lost may have stored them before it could say so.
        const { target } = await new Promise((resolve) => { stores.reports.getAll().onsuccess = resolve; });
        if (target.result.some((report) => report.key === keys[0])) return;
        await changeDevice(stores, (device) => entries.forEach(({ fields, label }, index) => {
          device.sequence += 1;
          stores.reports.add({
            key: keys[index], user: setup.user, name: setup.name, madeAt: Date.now(), label,
            fields: { ...fields, device: device.id, sequence: device.sequence, seen_event: device.seenEvent },
          });
        }));
      });
    } catch {
      laplan.toast(setup.noStorage);
      return null;
    }
    send();
    return keys.at(-1);
  }

  async function refreshPlan(url) {
    if (view.reports.length) return waiting || send();
    const reply = await ask(url);
    if (reply?.status !== 200) return reply && setContact("offline");
    await transact(async (stores) => {
      await putNews(stores, reply);
      await putPlan(stores, reply.answer, Date.now());
    });
    setContact("online");
  }

  const keepPlan = (state, receivedAt) => transact((stores) => putPlan(stores, state, receivedAt));
  const dismiss = (key) => transact(({ notices }) => { notices.delete(key); });
  const keepNews = (reply) => transact((stores) => putNews(stores, reply));

  // Reports stay, and so do the answers that have not been read: both wait for the one who made them.
  const forgetPlans = () => transact((stores) => {
    stores.plans.clear();
    return changeDevice(stores, (device) => Object.assign(device, { recorded: {}, sent: {} }));
  });

  function start() {
    // A page that was stored ahead may be all that the device knows of the record.
    const lastEvent = document.querySelector("meta[name=laplan-last-event]")?.content;
    if (lastEvent) keepNews({ answer: { lastEvent: Number(lastEvent) } }).catch(() => {});
    tabs.onmessage = () => transact().catch(() => {});
    addEventListener("online", send);
    document.addEventListener("visibilitychange", () => document.hidden || (view.reports.length && send()));
    addEventListener("offline", () => setContact("offline"));
    setInterval(() => view.reports.length && !waiting && send(), RETRY_MS);
    return send();
  }

  laplan.outbox = {
    setup, view, start, send, add, dismiss, keepPlan, refreshPlan, forgetPlans, setContact, catchUp,
    caughtUp: () => catchingUp,
    watch: (listener) => listeners.push(listener),
  };
})();

// Leads the technician through a plan, one group at a time.
// What is shown is the server's last state with the unsent reports laid over it. Every position to set,
// and whether it raises or lowers, is looked up in that state's table: nothing is calculated here.
(() => {
  "use strict";

  const REFRESH_MS = 20000;
  const FRESH_MS = 60000;

  const { outbox, switches, device, secondLook } = laplan;
  const { view } = outbox;
  const element = (id) => document.getElementById(id);
  const root = element("work");
  const texts = root.dataset;
  const sendFinding = element("find").querySelector("[data-chosen]");
  const embedded = JSON.parse(element("work-state").textContent);
  const loadedAt = Number(outbox.setup.storedAt) || Date.now();

  const me = { id: outbox.setup.user, name: outbox.setup.name };

  let plan;
  let currentId;
  let correcting = false;
  let travelling = false; // Every house has a 1.2, so moving on to another is said first.
  let raiseCleared = false; // The current group's raise has been shown on a live connection.
  let confirmedHouse; // Where the coordinator has vouched for the plan by phone.
  let raisedOnWord = false; // The current group's raise was first shown on that word alone.
  let aheadConfirmed = false;
  let ordered; // The group that the technician was last told to turn, until it is reported.
  let shown = { step: "", list: "", notices: 0 };

  function overlay() {
    const state = view.plans.find((each) => each.plan === embedded.plan) ?? { ...embedded, receivedAt: loadedAt };
    const unsent = view.reports.map((report) => report.fields).filter((fields) => fields.plan === state.plan);
    const groups = state.groups.map((stored) => {
      const group = { ...stored };
      for (const { kind, position } of unsent.filter((fields) => fields.relay_group === group.id)) {
        group.unsent = true;
        if (kind === "found" && !group.found) Object.assign(group, { found: position, foundBy: me });
        if (kind === "switch") Object.assign(group, { done: true, set: position, switchedBy: me });
        if (kind === "position") Object.assign(group, { found: "", done: false, set: undefined, foundBy: null, switchedBy: null });
      }
      const prospect = group.ifFound[group.found];
      group.corrected = Boolean(group.found) && !prospect; // The table has no answer for the corrected position.
      return { ...group, ...prospect, toLower: !group.done && (prospect ? prospect.lowers : group.toLower) };
    });
    const online = view.contact === "online";
    const live = online && !unsent.length && Date.now() - state.receivedAt < FRESH_MS;
    const longAhead = state.longAhead && !unsent.length && !aheadConfirmed;
    return { ...state, groups, online, live, longAhead, toLower: groups.filter((group) => group.toLower) };
  }

  const toRaise = (group) => (group.found ? group.raises : group.last);
  const mustWait = (group) => toRaise(group) && (plan.hindrance || plan.toLower.some((each) => each !== group));

  const isOther = (person) => Boolean(person) && person.id !== me.id;
  const peopleIn = (house) => plan.groups.filter((group) => group.house === house)
    .flatMap((group) => [group.foundBy, group.switchedBy]).filter(Boolean);
  const haveWorkedIn = (house) => peopleIn(house).some((person) => !isOther(person));
  const colleaguesIn = (house, part) => [...new Set(peopleIn(house).filter(isOther).map((person) => person[part]))].join(", ");

  // Stay in the house, and keep out of a colleague's house and a colleague's group for as long as there is other work.
  function next(after) {
    const left = plan.groups.filter((group) => !group.done);
    const free = left.filter((group) => !mustWait(group) && !group.corrected);
    const untaken = free.filter((group) => !isOther(group.foundBy));
    return untaken.find((group) => (after ? group.house === after.house : group.found))
      ?? untaken.find((group) => haveWorkedIn(group.house))
      ?? untaken.find((group) => !colleaguesIn(group.house, "id"))
      ?? untaken[0] ?? free[0] ?? left[0];
  }

  function chooseHouse(house) {
    const left = plan.groups.filter((group) => group.house === house && !group.done);
    const group = next({ house });
    choose(group?.house === house ? group : left[0] ?? plan.groups.find((each) => each.house === house), true);
  }

  function stepOf(group) {
    if (plan.longAhead) return "ahead";
    if (travelling) return "travel";
    if (correcting) return "find";
    if (group.done) return "done";
    // Only the server ends a hindrance: the device's clock may be wrong, and a successor may have slipped.
    if (plan.hindrance && toRaise(group)) return "hindered";
    if (!group.found) return "find";
    if (plan.online && group.unsent) return "asking";
    if (group.corrected) return "corrected";
    if (!group.raises) return "set";
    if (mustWait(group)) return "lower-first";
    if (plan.live || raiseCleared) return "set";
    if (plan.online) return "asking";
    if (!plan.begun) return "needs-contact";
    return confirmedHouse === group.house ? "set" : "phone";
  }

  function choose(group, arrived = false) {
    travelling = Boolean(!arrived && group && current() && group.house !== current().house && !group.done);
    currentId = group?.id;
    correcting = raiseCleared = raisedOnWord = false;
    ordered = undefined;
    render();
    const heading = element(group ? "group-title" : "finished-title");
    heading.focus({ preventScroll: true });
    switches.present(heading.closest("section"));
  }

  const current = () => plan.groups.find((group) => group.id === currentId);

  // A page that is opened between two relay houses also says so first.
  function resume() {
    const group = next();
    travelling = Boolean(group && group.house !== plan.groups[0].house && !haveWorkedIn(group.house));
    currentId = group?.id;
  }

  function render() {
    plan = overlay();
    device.showsStateOf(plan.receivedAt);
    if (!current()) resume();
    const done = plan.groups.filter((group) => group.done).length;
    const finished = done === plan.groups.length;
    const group = plan.obstacle ? undefined : current();
    renderObstacle(plan.obstacle);
    for (const line of document.querySelectorAll("[data-period]")) {
      line.textContent = plan.periods?.[line.dataset.period] ?? line.textContent;
    }
    Object.assign(element("failure"), { textContent: plan.failure ?? "", hidden: !plan.failure });
    element("unchecked").hidden = !group || plan.begun || plan.online;
    element("group").hidden = !group;
    element("finished").hidden = !finished || Boolean(plan.obstacle);
    const sendable = plan.online && !plan.groups.some((each) => each.unsent);
    element("sign").hidden = !sendable;
    element("sign-later").hidden = plan.online;
    element("sending").hidden = sendable || !plan.online;
    device.write(element("finished"), { count: view.reports.length });
    Object.assign(element("progress"), { value: done, max: plan.groups.length || 1 });
    device.write(element("count"), { done, all: plan.groups.length });
    if (group) renderGroup(group);
    renderRevoked(group);
    renderList();
    shown.notices = view.notices.length;
  }

  // An order can be taken back while the switch is being turned, and the turn must still be reported.
  function renderRevoked(group) {
    const box = element("revoked");
    box.hidden = !ordered || Boolean(group && stepOf(group) !== "hindered");
    if (box.hidden) return;
    device.write(box, ordered);
    box.querySelector("a").href = ordered.houseUrl;
  }

  function renderObstacle(obstacle) {
    const box = element("obstacle");
    box.hidden = !obstacle;
    if (!obstacle) return;
    box.className = `notice ${obstacle.kind}`;
    device.write(box, obstacle);
    Object.assign(box.querySelector("a"), { href: obstacle.url ?? "", hidden: !obstacle.url });
    element("obstacle-call").hidden = obstacle.kind === "ok";
  }

  function renderGroup(group) {
    const step = stepOf(group);
    const card = element("group");
    if (step === "set" && plan.live) raiseCleared = true;
    if (step === "set" && group.raises && !raiseCleared) raisedOnWord = true;
    const target = group.set ?? group.target;
    if (step === "set" && target !== group.found) ordered = group;
    const sends = group.sends[target];
    const toLower = plan.toLower.map((each) => `${each.houseName} ${each.place}`).join(", ");
    const mayShowTarget = step === "set" || step === "done";
    device.write(card, {
      ...group, ...names(group), toLower, hindrance: plan.hindrance,
      number: ` · ${texts.number}`,
      colleagues: colleaguesIn(group.house, "name"),
      reason: (mayShowTarget && plan.reasons?.[group.why]) || "",
      target: mayShowTarget ? target : "",
      planned: mayShowTarget ? group.planned : "",
      entry: mayShowTarget ? `${target}${sends ? ` (${sends})` : ""}` : "",
    });
    for (const part of card.querySelectorAll("[data-step]")) part.hidden = !part.dataset.step.split(" ").includes(step);
    element("deviation").hidden = !group.message || ["ahead", "travel", "find", "asking", "done"].includes(step);
    element("correcting").hidden = !correcting;
    element("turn").hidden = target === group.found;
    element("leave").hidden = target !== group.found;
    element("stays-lower").hidden = target === group.planned;
    element("why").hidden = step !== "set" || (target !== group.found && target === group.planned);
    element("taken").hidden = !colleaguesIn(group.house, "id");
    element("own-finding").hidden = isOther(group.foundBy);
    element("their-finding").hidden = !isOther(group.foundBy);
    element("their-switch").hidden = !isOther(group.switchedBy);
    switches.order(card, mayShowTarget ? target : "");

    // Taps belong to one group and one instruction. They are cleared when either changes, and only then.
    const identity = [group.id, step, target].join(" ");
    if (identity === shown.step) return;
    const sameGroup = shown.group === group.id;
    shown = { ...shown, step: identity, group: group.id };
    clearFinding();
    if (!sameGroup) return;
    element("group-title").focus({ preventScroll: true });
    if (view.notices.length <= shown.notices) switches.present(card); // A new notice at the top comes first.
  }

  const names = (group) => ({ finder: group.foundBy?.name ?? "", switcher: group.switchedBy?.name ?? "" });

  function clearFinding() {
    switches.clear(element("find"));
    sendFinding.hidden = true;
  }

  function renderHouses() {
    const houses = [...new Set(plan.groups.map((group) => group.house))];
    element("houses").hidden = houses.length < 2 || Boolean(plan.obstacle);
    element("houses").replaceChildren(...houses.map((house) => {
      const groups = plan.groups.filter((group) => group.house === house);
      const counts = { done: groups.filter((group) => group.done).length, all: groups.length };
      const button = device.write(device.clone("choice-template"), { ...groups[0], ...counts, initials: colleaguesIn(house, "initials") });
      button.dataset.house = house;
      if (house === current()?.house) button.setAttribute("aria-current", "true");
      return button;
    }));
  }

  function renderList() {
    const identity = JSON.stringify([plan.groups, currentId, plan.obstacle]);
    if (identity === shown.list) return;
    shown.list = identity;
    renderHouses();
    const mixed = new Set(plan.groups.map((group) => group.last)).size > 1;
    const parts = [];
    plan.groups.forEach((group, index) => {
      const before = plan.groups[index - 1];
      if (before?.house !== group.house || before.last !== group.last) {
        const phase = mixed ? ` · ${group.last ? texts.raiseLast : texts.lowerFirst}` : "";
        parts.push(device.write(device.clone("house-template"), { ...group, phase }));
      }
      parts.at(-1).querySelector("ul").append(row(group));
    });
    element("groups").replaceChildren(...parts);
  }

  function row(group) {
    const item = device.write(device.clone("row-template"), { ...group, ...names(group), target: group.set ?? group.target ?? "" });
    const button = item.querySelector("button");
    button.dataset.group = group.id;
    button.disabled = Boolean(plan.obstacle);
    if (group.id === currentId && !plan.obstacle) button.setAttribute("aria-current", "step");
    const marks = { unsent: group.unsent, done: group.done, found: group.found && !group.done };
    marks.finding = group.foundBy;
    marks.handedOver = group.switchedBy && group.switchedBy.id !== group.foundBy?.id;
    for (const badge of item.querySelectorAll("[data-mark]")) if (!marks[badge.dataset.mark]) badge.remove();
    return item;
  }

  // One thing at a time is asked about and stored, so a double tap makes one report.
  let busy = false;
  async function once(task) {
    if (busy) return;
    busy = true;
    await task().finally(() => { busy = false; });
  }

  const report = (group, ...reports) => outbox.add(...reports.map((fields) => ({
    fields: { plan: plan.plan, relay_group: group.id, ...fields },
    label: device.fill(texts[fields.kind], { ...group, ...fields, number: texts.number }),
  })));

  async function reportFound(group, position) {
    const { unexpected } = group.ifFound[position] ?? { unexpected: true };
    if (await secondLook.confirm({ group: group.id, position, unexpected, asOf: plan.asOf })) {
      await report(group, { kind: "found", position });
    }
  }

  // A correction sends the group back to be found, so the same taps also make that report.
  // One that takes back an unexpected finding is itself the second look.
  async function correct(group, position) {
    if (position === group.found) return choose(group);
    if (!group.unexpected && !group.foundOtherwise && !(await secondLook.ask(group.id, position))) return;
    if (await report(group, { kind: "position", position, correction: true }, { kind: "found", position })) choose(group);
  }

  // The tap on the second switch makes the report. Arrow keys pass through marks, so a keyboard gets a button.
  let tapped = false;
  element("find").addEventListener("click", ({ detail }) => { tapped = detail > 0; });
  element("find").addEventListener("change", ({ currentTarget: form }) => {
    outbox.catchUp(currentId);
    sendFinding.hidden = tapped || !switches.chosen(form);
    if (tapped) form.requestSubmit();
  });

  element("find").addEventListener("submit", (event) => {
    event.preventDefault();
    const position = switches.chosen(event.target);
    if (position) once(() => (correcting ? correct : reportFound)(current(), position).finally(clearFinding));
  });

  element("set").addEventListener("submit", (event) => {
    event.preventDefault();
    const group = current();
    const fields = { kind: "switch", position: group.target, labelled: true, logged: true, confirmed_by_phone: raisedOnWord };
    once(async () => {
      outbox.catchUp(group.id);
      if (await report(group, fields)) choose(next(group));
    });
  });

  const actions = {
    next: () => choose(next(current())),
    ahead: () => { aheadConfirmed = true; },
    arrived: () => { travelling = false; },
    correct: () => { correcting = true; },
    back: () => { correcting = false; },
    confirmed: () => { confirmedHouse = current().house; },
  };
  root.addEventListener("click", ({ target }) => {
    const { action, group, house } = target.closest("button")?.dataset ?? {};
    if (house) chooseHouse(house);
    if (group) choose(plan.groups.find((each) => each.id === group));
    if (!action) return;
    actions[action]();
    render();
  });

  const refresh = () => document.hidden || outbox.refreshPlan(texts.url);

  device.ready.then(() => outbox.keepPlan(embedded, loadedAt)).then(() => {
    outbox.watch(render);
    render();
    refresh();
    setInterval(refresh, REFRESH_MS);
    addEventListener("online", refresh);
    document.addEventListener("visibilitychange", () => { render(); refresh(); });
  }, () => laplan.toast(outbox.setup.noStorage));
})();

// On the test sheet: taps are remembered in the tab until they are saved, whatever else is done meanwhile.
// There is one draft for each run and one for the indicator, in each switching round.
(() => {
  "use strict";

  const sheet = () => document.getElementById("sheet");
  const form = () => document.getElementById("readings");
  const panels = () => [...form().querySelectorAll("[data-panel]")];
  const keyOf = (panel) => `${form().elements.round.value} ${panel.dataset.panel}`;
  const memory = `laplan-unsaved ${sheet().dataset.memory}`;
  const drafts = JSON.parse(sessionStorage.getItem(memory)) ?? {};
  let isStored = true;
  const hasTaps = (draft) => Object.keys(draft?.taps ?? {}).length > 0;

  function draftOf(element) {
    const panel = element.closest("[data-panel]");
    const { title, panel: run } = panel.dataset;
    return (drafts[keyOf(panel)] ??= { round: form().elements.round.value, run, title, taps: {} });
  }

  function store() {
    try {
      sessionStorage.setItem(memory, JSON.stringify(drafts));
    } catch {
      isStored = false;
    }
    listOthers();
  }

  // A reload must bring the same run back.
  const stay = () => history.replaceState(null, "", (sheet().dataset.here = form().getAttribute("action")));

  function remember(select) {
    const draft = draftOf(select);
    if (!hasTaps(draft)) draft.seen = Number(sheet().dataset.event);
    const { section } = select.closest(".reading").dataset;
    if (select.value) draft.taps[select.name] = { value: select.value, section, route: select.closest(".route").dataset.key };
    else delete draft.taps[select.name];
    stay();
    store();
  }

  function forget(element) {
    for (const select of element.querySelectorAll(".reading select")) {
      select.value = "";
      delete draftOf(select).taps[select.name];
    }
    store();
  }

  // The taps that are not on the screen: another run's, an earlier round's, or on a route that has closed.
  function listOthers() {
    const shown = new Map(panels().map((panel) => [keyOf(panel), panel]));
    const notices = Object.entries(drafts).flatMap(([key, draft]) => {
      const away = Object.entries(draft.taps).filter(([name]) => !shown.get(key)?.querySelector(`[name="${name}"]`));
      return away.length ? [notice(draft, away)] : [];
    });
    document.getElementById("unsaved").replaceChildren(...notices);
  }

  function notice(draft, taps) {
    const element = document.getElementById("unsaved-readings").content.firstElementChild.cloneNode(true);
    const query = new URLSearchParams(draft.run === "indicator" ? {} : { run: draft.run });
    for (const route of new Set(taps.map(([, tap]) => tap.route))) query.append("again", route);
    element.querySelector("a").href = `${sheet().dataset.clean}?${query}`;
    const readings = taps.map(([, tap]) => `${tap.section} ${tap.value}`).join(", ");
    element.querySelector("[data-taps]").textContent = [draft.title, draft.train, readings].filter(Boolean).join(" · ");
    const isOld = draft.round !== form().elements.round.value;
    for (const part of element.querySelectorAll(isOld ? "[data-current]" : "[data-old]")) part.remove();
    element.querySelector("[data-discard]").onclick = () => {
      for (const [name] of taps) delete draft.taps[name];
      if (!hasTaps(draft)) delete draft.train;
      store();
    };
    return element;
  }

  function restore() {
    for (const panel of panels()) {
      const draft = drafts[keyOf(panel)];
      for (const select of panel.querySelectorAll("select")) select.value = draft?.taps[select.name]?.value ?? select.value;
      const train = panel.querySelector("[name=train]");
      if (train) train.value = draft?.train ?? train.value;
    }
    listOthers();
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.matches("#readings [name=train]")) return;
    draftOf(target).train = target.value;
    stay();
    store();
  });

  // The server gives back what it did not save. A tap made while it answered was not sent.
  const sent = new WeakMap();
  document.addEventListener("htmx:configRequest", ({ detail }) => {
    if (detail.elt !== form()) return;
    const own = panels().map((panel) => drafts[keyOf(panel)]).filter(hasTaps);
    if (own.length) detail.parameters.seen_event = Math.min(...own.map((draft) => draft.seen));
    sent.set(detail.elt, own.map((draft) => [draft, Object.entries(draft.taps).filter(([name]) => form().elements[name])]));
  });

  function settle(answered) {
    for (const [draft, taps] of sent.get(answered) ?? []) {
      for (const [name, tap] of taps) {
        if (draft.taps[name] === tap && form().elements[name]?.value !== tap.value) delete draft.taps[name];
      }
      if (!hasTaps(draft)) delete draft.train;
    }
    store();
  }

  // Only closing the tab would lose them.
  let actedAt = 0;
  const mayLeave = () => isStored && Date.now() - actedAt < 1000;
  document.addEventListener("submit", () => { actedAt = Date.now(); });
  document.addEventListener("click", ({ target }) => { if (target.closest("a[href]")) actedAt = Date.now(); });
  addEventListener("beforeunload", (event) => {
    if (Object.values(drafts).some(hasTaps) && !mayLeave()) event.preventDefault();
  });

  laplan.unsaved = { remember, forget, restore, settle, valueFor: (select) => draftOf(select).taps[select.name]?.value ?? "" };
})();

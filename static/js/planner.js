// Keeps the result beside a plan form in step with what is typed, and lets the diagram fill in the place,
// the locked points and the omitted routes, or pick the group that is set by hand.
(() => {
  "use strict";

  const form = document.querySelector("form[data-live]");
  if (!form) return;
  const result = form.querySelector("#result");
  const all = (selector, within = form) => [...within.querySelectorAll(selector)];
  const groupField = form.elements.relay_group;
  const TYPING_PAUSE = 200;

  // An answer is shown only if nothing has been changed since it was asked for.
  let changes = 0;
  let timer;
  const askedAt = new WeakMap();

  function refresh(delay = 0) {
    laplan.keep(form);
    askAgain(delay);
  }

  function askAgain(delay = 0) {
    changes += 1;
    result.classList.add("is-behind");
    clearTimeout(timer);
    timer = setTimeout(() => htmx.trigger(result, "refresh"), delay);
  }
  form.addEventListener("htmx:beforeRequest", ({ detail }) => askedAt.set(detail.xhr, changes));
  form.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (askedAt.get(detail.xhr) !== changes) detail.shouldSwap = false;
    else if (detail.target === result) before = placeInDiagram();
  });
  form.addEventListener("htmx:afterSwap", ({ target }) => {
    if (target !== result) return;
    result.classList.remove("is-behind");
    markPicked();
    returnTo(before);
  });

  // A new result replaces the diagram. Whoever was working in it goes on from the same button.
  let before;
  const sameButtons = ({ points, route }) =>
    all(".pickable [role=button]").filter(({ dataset }) => dataset.points === points && dataset.route === route);

  function placeInDiagram() {
    const button = document.activeElement?.closest(".pickable [role=button]");
    const scrolled = result.querySelector(".pickable")?.scrollLeft ?? 0;
    if (!button) return { scrolled };
    const index = sameButtons(button.dataset).indexOf(button);
    return { scrolled, names: { ...button.dataset }, index, top: button.getBoundingClientRect().top };
  }

  function returnTo({ scrolled, names, index, top }) {
    result.querySelector(".pickable")?.scrollTo(scrolled, 0);
    const buttons = names ? sameButtons(names) : [];
    const button = buttons[index] ?? buttons[0];
    if (!button) return;
    button.focus({ preventScroll: true });
    scrollBy(0, button.getBoundingClientRect().top - top);
  }

  form.addEventListener("restored", () => askAgain());

  let firstClick = null;

  form.addEventListener("input", ({ target }) => {
    if (target.closest("[data-no-preview]")) return;
    if (target.matches(".km, [name=line]")) firstClick = null;
    if (target.name === "lock" && target.checked) {
      for (const side of all("input", target.closest(".lock"))) side.checked = side === target;
    }
    refresh(target.matches("select, [type=checkbox], [type=radio]") ? 0 : TYPING_PAUSE);
  });

  // A choice that is not on the page yet is sent as a hidden field, and comes back as a box.
  function tick(name, value, home) {
    const box = all(`[name=${name}]`).find((each) => each.value === value);
    if (box) box.checked = true;
    else home.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }

  function untick(name, value) {
    for (const box of all(`[name=${name}]`).filter((each) => each.value === value)) {
      if (box.type === "hidden") box.remove();
      else box.checked = false;
    }
  }

  // Goes from none of the values to each in turn, and back to none.
  function cycle(name, values) {
    const ticked = new FormData(form).getAll(name);
    const next = values[values.findIndex((value) => ticked.includes(value)) + 1];
    for (const value of values) untick(name, value);
    if (next) tick(name, next, form.querySelector("#exception-choices"));
    form.querySelector("#exceptions").open = true;
    refresh();
  }

  function press({ points, sides, route }) {
    if (points) cycle("lock", sides.split(" ").map((side) => `${points}:${side}`));
    else cycle("omit", [route]);
  }

  form.addEventListener("keydown", (event) => {
    if (!event.target.matches(".pickable [role=button]") || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    if (!event.repeat) press(event.target.dataset);
  });

  // A route is drawn while its tab, or its box in the list, is pointed at or has the focus.
  for (const type of ["pointerover", "focusin"]) {
    form.addEventListener(type, ({ target }) => {
      const route = target.closest("[data-route]")?.dataset.route;
      for (const way of all(".way")) way.classList.toggle("is-pointed-at", way.dataset.route === route);
    });
  }

  const separator = document.documentElement.lang === "da" ? "," : ".";
  const asKm = (metres) => (metres / 1000).toFixed(3).replace(".", separator);
  const asMetres = (km) => Math.round(1000 * parseFloat(km.replace(/km|\s/gi, "").replace(/[,+]/, ".")));

  // The first click takes an interval, and the second stretches the area to another.
  function pick({ line, track, from, to }) {
    const fields = form.elements;
    const first = firstClick?.line === line ? firstClick : null;
    if (!first) for (const box of all("[name=track]")) box.checked = false;
    if (fields.line.value !== line) fields.station.value = "";
    fields.line.value = line;
    tick("track", track, form.querySelector("#on-line"));
    fields.from_km.value = asKm(Math.min(from, first?.from ?? from));
    fields.to_km.value = asKm(Math.max(to, first?.to ?? to));
    firstClick = first ? null : { line, from, to };
    markPicked();
    refresh();
  }

  function pickGroup({ group }) {
    if (![...groupField.options].some(({ value }) => value === group)) return;
    groupField.value = group;
    markPicked();
    refresh();
  }

  // Until there is a result, the diagram has no La area of its own.
  function markPicked() {
    for (const interval of groupField ? all(".interval") : []) {
      const { group } = interval.dataset;
      interval.classList.toggle("is-picked", group === groupField.value);
      interval.classList.toggle("is-fixed", ![...groupField.options].some(({ value }) => value === group));
    }
    if (!form.elements.from_km) return;
    const ends = [form.elements.from_km, form.elements.to_km].map((field) => asMetres(field.value));
    const tracks = new FormData(form).getAll("track");
    const calculated = result.querySelector("[data-calculated]");
    for (const interval of all(".interval")) {
      const { line, track, from, to } = interval.dataset;
      const inside = from < Math.max(...ends) && to > Math.min(...ends);
      const onTrack = line === form.elements.line.value && tracks.includes(track);
      interval.classList.toggle("is-picked", !calculated && inside && onTrack);
    }
  }
  markPicked();

  form.addEventListener("click", ({ target }) => {
    const interval = target.closest(".pickable [data-from]");
    const offer = target.closest("[data-locks]");
    const button = target.closest(".pickable [role=button]");
    if (interval) (groupField ? pickGroup : pick)(interval.dataset);
    if (button) press(button.dataset);
    if (offer) {
      for (const lock of all("data", offer)) tick("lock", lock.value, form.querySelector("#exception-choices"));
      form.querySelector("#exceptions").open = true;
      refresh();
    }
    if (target.matches("[data-tick-all]")) {
      for (const box of all("input", target.closest("fieldset"))) box.checked = true;
      refresh();
    }
  });
})();

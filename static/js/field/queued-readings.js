// On the test sheet: a technician's indicator readings go through the outbox, one report for each route.
(() => {
  "use strict";

  const ROUTES = "#readings .route[data-method=indicator]";

  const { outbox, device } = laplan;
  const { view } = outbox;
  const box = device.clone("queued-readings");
  const texts = box.dataset;
  const plan = Number(texts.plan);
  const begun = new Map(); // Route → the round and the last event that was known at its first tap.
  let awaited = new Set(); // The keys of this plan's unsent readings.
  let answers = [];
  let unfinished = [];

  const tapped = (element) => [...element.querySelectorAll("[data-verdict]:checked")];
  const isTooHigh = (route) => tapped(route).some((input) => input.dataset.verdict === "failed");
  const isWhole = (route) => tapped(route).length === route.querySelectorAll(".reading").length;
  const nameOf = (route) => route.dataset.routeName ?? route.dataset.route;
  const shown = (name) => Number(document.querySelector(`#readings [name=${name}]`).value);

  // Taps may outlast the page, as the sheet keeps them. What they came after must last as long.
  const memory = `laplan-read-after ${outbox.setup.user} ${plan}`;
  for (const entry of JSON.parse(sessionStorage.getItem(memory)) ?? []) begun.set(...entry);
  const remember = () => sessionStorage.setItem(memory, JSON.stringify([...begun]));

  document.addEventListener("change", ({ target }) => {
    const route = target.closest(ROUTES);
    if (!route || (begun.has(route.dataset.route) && tapped(route).length > 1)) return;
    begun.set(route.dataset.route, { round: shown("round"), read_after: Math.max(view.seenEvent, Number(document.getElementById("sheet").dataset.event)) });
    remember();
  });

  function report(route) {
    const readings = tapped(route).map((input) => [input.closest("[data-interval]").dataset.interval, input.value]);
    const fields = {
      kind: "readings", plan, route: route.dataset.route, readings: JSON.stringify(Object.fromEntries(readings)),
      too_high: isTooHigh(route), ...(begun.get(route.dataset.route) ?? { round: shown("round"), read_after: 0 }),
    };
    const said = tapped(route).map((input) => `${input.closest(".reading").dataset.section} ${input.value}`);
    const values = { route: nameOf(route), number: texts.number, readings: said.join(", ") };
    return { fields, label: device.fill(texts.label, values) };
  }

  // A failure ends the round, so it goes last: routes that it does not concern then keep their test.
  async function queue(form, routes) {
    const ready = [...routes.filter((route) => isWhole(route) && !isTooHigh(route)), ...routes.filter(isTooHigh)];
    unfinished = routes.filter((route) => !ready.includes(route)).map(nameOf);
    answers = [];
    if (ready.length && !(await outbox.add(...ready.map(report)))) return;
    for (const { dataset } of ready) {
      // The sheet may have been renewed meanwhile.
      const route = [...document.querySelectorAll(ROUTES)].find((each) => each.dataset.route === dataset.route);
      if (route) laplan.sheet.forget(route);
      begun.delete(dataset.route);
    }
    remember();
    render();
    box.scrollIntoView({ block: "nearest" });
    if (form.isConnected && tapped(form).some((input) => !input.closest(ROUTES))) {
      passing = true; // A train's readings go the ordinary way.
      form.requestSubmit();
      passing = false;
    }
  }

  let busy = false;
  let passing = false;
  document.addEventListener("submit", (event) => {
    if (event.target.id !== "readings" || passing) return;
    const routes = [...document.querySelectorAll(ROUTES)].filter((route) => tapped(route).length);
    if (!routes.length && !busy && !(awaited.size && !tapped(event.target).length)) return;
    event.preventDefault();
    event.stopPropagation();
    if (busy || !routes.length) return;
    busy = true;
    queue(event.target, routes).finally(() => { busy = false; });
  }, true);

  const line = (tone, words) => Object.assign(document.createElement("p"), { className: `notice ${tone}`, textContent: words });

  function render() {
    const unsent = view.reports.filter(({ fields }) => fields.kind === "readings" && fields.plan === plan);
    const keys = new Set(unsent.map((each) => each.key));
    const delivered = [...awaited].filter((key) => !keys.has(key));
    awaited = keys;
    // An answer that is no plain pass stands at the top of every page until it has been read.
    const plain = delivered.filter((key) => view.answers[key] && !view.notices.some((each) => each.key === key));
    answers.push(...plain.map((key) => view.answers[key]));
    const lines = [
      ...unfinished.map((route) => line("warn", device.fill(texts.unfinished, { route }))),
      ...unsent.map(({ label }) => line("warn", device.fill(texts.unsent, { label }))),
      ...(answers.length ? [line("ok", answers.join(" "))] : []),
    ];
    if (unsent.some(({ fields }) => fields.too_high)) lines.unshift(line("danger", texts.tooHigh));
    if (lines.map((each) => each.outerHTML).join("") !== box.innerHTML) box.replaceChildren(...lines);
    if (!box.isConnected) document.getElementById("unsaved").before(box);
    for (const route of document.querySelectorAll(ROUTES)) {
      route.querySelector("[data-queued]")?.remove();
      if (unsent.some(({ fields }) => fields.route === route.dataset.route)) {
        route.querySelector("h3").append(" ", device.clone("queued-mark"));
      }
    }
    laplan.sheet.point();
    if (delivered.length && !unsent.length) laplan.sheet.renew();
  }

  outbox.watch(render);
  document.addEventListener("laplan:sheet-shown", render);
  render();
})();

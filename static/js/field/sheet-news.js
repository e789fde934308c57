// The test sheet keeps itself up to date. It waits while a tap is on its way, and while someone signs or notes:
// those forms must stay on what they were opened on.
(() => {
  "use strict";

  const EVERY_MS = 5000;
  const AFTER_A_TAP_MS = 1500;
  const GIVE_UP_MS = 20000;

  const byId = (id) => document.getElementById(id);
  let touchedAt = 0;
  for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, () => { touchedAt = Date.now(); }, true);

  const isInUse = (input) => input === document.activeElement || (input.value && !input.matches(":autofill"));
  const mustWait = () => document.querySelector("dialog[open], #sheet .htmx-request, .is-sending")
    || [...document.querySelectorAll("#sheet :is([type=password], [name=note])")].some(isInUse);

  function replace(old, html) {
    const sheet = new DOMParser().parseFromString(html, "text/html").getElementById("sheet");
    const focused = old.contains(document.activeElement) && document.activeElement.id;
    const scrolled = old.querySelector(".figure")?.scrollLeft;
    for (const { id } of old.querySelectorAll("details[id][open]")) sheet.querySelector(`#${id}`)?.setAttribute("open", "");
    sheet.querySelector("#refused").replaceWith(byId("refused"));
    if (byId("same-train")) sheet.querySelector("#keypad")?.append(byId("same-train"));
    old.replaceWith(sheet);
    htmx.process(sheet);
    laplan.sheet.show();
    sheet.querySelector(".figure")?.scrollTo(scrolled, 0);
    if (focused) byId(focused)?.focus({ preventScroll: true });
  }

  function tell(answered) {
    if (laplan.device && laplan.outbox.setup.technician) {
      if (answered) laplan.device.showsStateOf(Date.now());
      if (!laplan.outbox.view.reports.length) laplan.outbox.setContact(answered ? "online" : "offline");
      return laplan.sheet.point();
    }
    const notice = document.querySelector("#sheet [data-no-news]");
    if (answered) notice?.remove();
    else if (!notice) byId("unsaved").before(byId("no-news").content.firstElementChild.cloneNode(true));
  }

  let asking = false;
  async function renew() {
    if (asking || document.hidden || mustWait()) return;
    asking = true;
    const old = byId("sheet");
    const { here, event } = old.dataset;
    try {
      const headers = { "X-Shown-Event": event, "HX-Request": "true" };
      const response = await fetch(here, { headers, cache: "no-store", signal: AbortSignal.timeout(GIVE_UP_MS) });
      const html = await response.text();
      while (Date.now() - touchedAt < AFTER_A_TAP_MS && html) await new Promise((resolve) => setTimeout(resolve, 200));
      if (old !== byId("sheet") || here !== old.dataset.here || mustWait()) return;
      if (response.status === 200) replace(old, html);
      if (response.status === 401) laplan.toast(byId("toast").dataset.loggedOut);
      tell(response.ok);
    } catch {
      tell(false);
    } finally {
      asking = false;
    }
  }

  setInterval(renew, EVERY_MS);
  addEventListener("online", renew);
  document.addEventListener("visibilitychange", renew);
  laplan.sheet.renew = renew;
})();

// The test sheet's keypad. One tap or key fills in the interval that is pointed at, and goes on to the next.
(() => {
  "use strict";

  const { unsaved } = laplan;
  const byId = (id) => document.getElementById(id);
  const question = byId("too-high");
  const selects = () => [...document.querySelectorAll(".reading select")];
  const isDue = (select) => !select.value && !select.closest(".route").querySelector("[data-queued]");
  const wordsFor = (select) => [...select.closest(".reading").querySelector("[data-words]").children]
    .map((part) => part.textContent.trim().replace(/\s+/g, " ")).join(" · ");

  let at; // The name that is pointed at: null after the last, and undefined for the first that is due.
  const current = () => (at === null ? undefined : selects().find((select) => select.name === at) ?? selects().find(isDue));

  function point() {
    const select = current();
    for (const each of selects()) each.closest(".reading").ariaCurrent = each === select ? "true" : null;
    const line = byId("next-reading");
    const words = line && (select ? `${line.dataset.next} ${wordsFor(select)}` : line.dataset.done);
    if (line && line.textContent !== words) line.textContent = words;
    byId("sheet").style.setProperty("--contact", `${document.querySelector(".contact")?.offsetHeight ?? 0}px`);
  }

  function goTo(select) {
    at = select?.name ?? null;
    point();
    if (select?.closest("#run")) byId("keypad").scrollIntoView({ block: "nearest" });
    select?.closest(".reading").scrollIntoView({ block: "nearest" });
    byId(select ? "keypad" : "save").focus({ preventScroll: true });
  }

  let announcing = false;
  function enter(select, value) {
    select.value = value;
    unsaved.remember(select);
    announcing = true;
    select.dispatchEvent(new Event("change", { bubbles: true }));
    announcing = false;
    const all = selects();
    goTo(all.slice(all.indexOf(select) + 1).find(isDue));
  }

  // A reading that is too high is asked about once, and then sent without waiting for the rest.
  function read(select, value) {
    const option = [...select.options].find((each) => each.value === value);
    if (option.dataset.verdict !== "failed") return enter(select, value);
    select.value = unsaved.valueFor(select);
    question.querySelector("[data-read]").textContent = option.textContent;
    question.querySelector("[data-where]").textContent = wordsFor(select);
    question.returnValue = "";
    question.onclose = () => {
      const shown = byId(select.id) ?? select;
      if (question.returnValue !== "yes") return goTo(shown);
      enter(shown, value);
      byId("readings").requestSubmit();
    };
    question.showModal();
  }

  function undo() {
    const all = selects();
    const last = all.slice(0, current() ? all.indexOf(current()) + 1 : undefined).findLast((select) => select.value);
    if (!last) return;
    enter(last, "");
    goTo(last);
  }

  function forget(element) {
    unsaved.forget(element);
    at = undefined;
    point();
  }

  document.addEventListener("click", (event) => {
    const { target } = event;
    const key = target.closest("[data-reading]");
    if (key && current()) read(current(), key.dataset.reading);
    if (target.closest("[data-undo]")) undo();
    if (target.closest("[data-clear]")) forget(byId("readings"));
    if (target.closest("[data-correct]")) {
      byId("same-train").remove();
      byId("id_train").focus();
      byId("id_train").select();
    }
    if (target.closest(".reading") && !target.closest("select")) {
      event.preventDefault();
      goTo(target.closest(".reading").querySelector("select"));
    }
  });

  document.addEventListener("change", ({ target }) => {
    if (!announcing && target.matches(".reading select")) read(target, target.value);
  });

  document.addEventListener("focusin", ({ target }) => {
    if (!target.matches(".reading select")) return;
    at = target.name;
    point();
  });

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || !target.closest?.("#readings")) return;
    if (target.name === "train") {
      if (key !== "Enter" || !current()) return;
      event.preventDefault();
      return goTo(current());
    }
    const button = [...document.querySelectorAll("[aria-keyshortcuts]")]
      .find((each) => each.ariaKeyShortcuts.toLowerCase() === key.toLowerCase());
    if (!button) return;
    event.preventDefault();
    if (!event.repeat) button.click();
  });

  // Within a frame that scrolls sideways.
  function centre(part) {
    const frame = part.closest(".figure, ul");
    const [inner, outer] = [part, frame].map((each) => each.getBoundingClientRect());
    frame.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }

  let sheet;
  function show() {
    sheet = byId("sheet");
    for (const part of document.querySelectorAll("#run .area, #runs [aria-current]")) centre(part);
    unsaved.restore();
    point();
    document.dispatchEvent(new Event("laplan:sheet-shown"));
  }

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.target.id !== "sheet" || !detail.shouldSwap) return;
    for (const message of document.querySelectorAll("main > .notice")) message.remove();
  });

  document.addEventListener("htmx:afterSwap", ({ detail }) => {
    if (byId("sheet") === sheet) return;
    const asker = detail.requestConfig.elt;
    unsaved.settle(asker);
    history.replaceState(null, "", byId("sheet").dataset.here);
    at = undefined;
    show();
    if (asker.id === "readings") scrollTo(0, 0);
    if (byId("same-train")) byId("same-train").querySelector("button").focus();
    else if (asker.matches("#runs a")) (byId("id_train") ?? document.querySelector("#runs [aria-current]"))?.focus();
    else if (matchMedia("(pointer: fine)").matches) byId("id_train")?.focus({ preventScroll: true });
  });

  laplan.sheet = { forget, point, show };
  show();
  if (matchMedia("(pointer: fine)").matches && byId("id_train")?.value === "") byId("id_train").focus({ preventScroll: true });
})();

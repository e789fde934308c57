// The test sheet: take back a route's taps, guard unsaved ones, and let one save's messages give way to the next.
(() => {
  "use strict";

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-discard]")) {
      for (const reading of document.querySelectorAll(".reading :checked")) reading.checked = false;
    }
    if (!target.matches(".route [data-clear]")) return;
    const readings = target.closest(".route").querySelectorAll("input");
    for (const reading of readings) reading.checked = false;
    readings[0].focus({ preventScroll: true });
  });

  addEventListener("beforeunload", (event) => {
    if (document.querySelector(".reading :checked")) event.preventDefault();
  });

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.target.id !== "sheet" || !detail.shouldSwap) return;
    for (const message of document.querySelectorAll("main > .notice")) message.remove();
  });
})();

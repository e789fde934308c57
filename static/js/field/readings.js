// The test sheet: take back the taps on a route, and let the messages of one save give way to the next.
(() => {
  "use strict";

  document.addEventListener("click", ({ target }) => {
    if (!target.matches(".route [data-clear]")) return;
    const readings = target.closest(".route").querySelectorAll("input");
    for (const reading of readings) reading.checked = false;
    readings[0].focus({ preventScroll: true });
  });

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.target.id !== "sheet" || !detail.shouldSwap) return;
    for (const message of document.querySelectorAll("main > .notice")) message.remove();
  });
})();

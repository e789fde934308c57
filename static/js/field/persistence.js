// Asks the browser to keep what Laplan stores, and tells the technician when it will not promise that.
(() => {
  "use strict";

  const HIDDEN_UNTIL = "laplan-persistence-hidden-until";
  const WEEK_MS = 7 * 24 * 3600 * 1000;

  const { outbox, device } = laplan;
  if (!outbox.setup.technician) return;
  const main = document.querySelector("main");
  const onDevicePage = Boolean(document.getElementById("stored-pages"));

  function show() {
    const notice = device.clone("device-not-persistent");
    const button = notice.querySelector("button");
    button.hidden = onDevicePage;
    button.onclick = () => {
      localStorage.setItem(HIDDEN_UNTIL, Date.now() + WEEK_MS);
      notice.remove();
    };
    // On a page for work on site it comes last, so that it moves no button.
    if (onDevicePage) main.querySelector(".page-head").after(notice);
    else if (main.matches(".on-site")) main.append(notice);
    else document.getElementById("device-status").after(notice);
  }

  async function check() {
    if (await navigator.storage?.persisted?.().catch(() => false)) return document.body.classList.add("is-persistent");
    const wanted = location.pathname === "/" || main.matches(".on-site");
    if (onDevicePage || (wanted && Date.now() > Number(localStorage.getItem(HIDDEN_UNTIL)))) show();
    // Firefox asks the user, who may never answer, so the notice does not wait for this.
    if (wanted && (await navigator.storage?.persist?.().catch(() => false))) {
      document.getElementById("not-persistent")?.remove();
      document.body.classList.add("is-persistent");
    }
  }

  check();
})();

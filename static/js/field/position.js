// Report a position outside any plan. It goes through the outbox, so it needs no connection.
(() => {
  "use strict";

  const form = document.getElementById("report-position");
  if (!form) return;
  const { outbox, switches, device } = laplan;
  const answer = document.getElementById("report-answer");
  let pending;

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const position = switches.chosen(form);
    const button = form.querySelector("[data-chosen]");
    if (!position || button.disabled) return;
    button.disabled = true;
    const group = form.elements.group.value;
    const fields = { kind: "position", relay_group: group, position, remark: form.elements.remark.value };
    const key = await outbox.add(fields, `${group}: ${position}`);
    button.disabled = false;
    if (!key) return;
    pending = { key, group, position };
    switches.clear(form);
    render();
  });

  function render() {
    if (!pending) return;
    const among = (list) => list.some((each) => each.key === pending.key);
    const unsent = among(outbox.view.reports);
    answer.hidden = among(outbox.view.notices);
    answer.className = `notice ${unsent ? "warn" : "ok"}`;
    answer.querySelector("span").textContent = device.fill(answer.dataset[unsent ? "unsent" : "sent"], pending);
    answer.querySelector("a").hidden = unsent;
    if (!unsent) pending = null;
  }

  outbox.watch(render);
})();

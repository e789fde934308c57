// Report a position outside any plan. It goes through the outbox, so it needs no connection.
(() => {
  "use strict";

  const form = document.getElementById("report-position");
  if (!form) return;
  const { outbox, switches, device, secondLook } = laplan;
  const answer = document.getElementById("report-answer");
  const page = JSON.parse(document.getElementById("recorded").textContent);
  let pending;

  form.addEventListener("change", () => outbox.catchUp(form.elements.group.value));

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const position = switches.chosen(form);
    const button = form.querySelector("[data-chosen]");
    if (!position || button.disabled) return;
    button.disabled = true;
    const group = form.elements.group.value;
    const correction = form.elements.correction.checked;
    const fields = { kind: "position", relay_group: group, position, remark: form.elements.remark.value, correction };
    const label = device.fill(form.dataset[correction ? "correction" : "report"], { group, position });
    const unexpected = (page.expected[group] ?? page.otherwise).join("-") !== position;
    const meant = correction || (await secondLook.confirm({ group, position, unexpected, asOf: page.asOf }));
    const key = meant && (await outbox.add({ fields, label }));
    button.disabled = false;
    if (!meant) switches.clearTaps(form);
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
    const words = device.fill(answer.dataset[unsent ? "unsent" : "sent"], pending);
    answer.querySelector("span").textContent = outbox.view.answers[pending.key] ?? words;
    answer.querySelector("a").hidden = unsent;
    if (!unsent) pending = null;
  }

  outbox.watch(render);
})();

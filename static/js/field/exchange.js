// Leads the technician through an exchanged relay group: how it came, then setting, label and logbook.
// With a connection the page is fetched anew for the position to set. Without, it is the stored page's,
// or what this device has learnt since if that is lower.
(() => {
  "use strict";

  const root = document.getElementById("exchange");
  if (!root) return;
  const { outbox, switches, device } = laplan;
  const { view } = outbox;
  const element = (id) => document.getElementById(id);
  const page = JSON.parse(element("exchange-state").textContent);
  const { group } = page;
  const lowest = (one, other) => page.lowest[one][other];

  let told = page.came && { position: page.came, target: page.due }; // The exchange that is under way.
  let awaited; // The key of its report, until the server has answered.
  let finished; // The key of the report that the new group is set.
  let again = false;
  let onWord = false;
  let busy = false;
  let shown;

  const own = () => view.reports.filter((report) => report.fields.relay_group === group);
  const among = (list, key) => list.some((each) => each.key === key);

  function positionDue() {
    if (told) return told.target;
    const word = view.recorded[group];
    const newer = own().at(-1)?.fields.position ?? (word?.asOf > page.asOf && word.expected.join("-"));
    return newer ? lowest(page.due, newer) : page.due;
  }

  function stepNow() {
    if (finished) return "done";
    if (!told || again) return "came";
    const online = view.contact === "online";
    if (awaited && online) return "asking";
    const raises = lowest(told.target, told.position) !== told.target;
    return raises && !online && !onWord ? "phone" : "set";
  }

  function render() {
    const last = own().at(-1);
    if (last?.fields.kind === "exchange") [told, awaited] = [last.fields, last.key];
    if (last?.fields.kind === "exchange_set") finished = last.key;
    if (last && told) root.open = true;
    if (awaited && !finished && !last && view.contact === "online") return location.reload();
    const step = stepNow();
    const target = told?.target ?? "";
    const sends = page.sends[target];
    device.write(root, { ...page, target, entry: sends ? `${target} (${sends})` : target });
    for (const part of root.querySelectorAll("[data-step]")) part.hidden = !part.dataset.step.split(" ").includes(step);
    for (const part of document.querySelectorAll("[data-before-exchange]")) part.hidden ||= Boolean(told || finished);
    element("unsure").hidden = view.contact === "online";
    element("turn").hidden = target === told?.position;
    element("leave").hidden = target !== told?.position;
    switches.order(element("new-set"), target);
    if (finished) renderAnswer();
    if (step !== shown && step !== "came" && !view.notices.length) switches.present(root);
    shown = step;
  }

  function renderAnswer() {
    const box = element("exchanged");
    const unsent = among(view.reports, finished);
    if (!unsent && !view.answers[finished]) return location.reload(); // Another tab sent it.
    box.className = `notice ${unsent || among(view.notices, finished) ? "warn" : "info"}`;
    box.querySelector("p").textContent = unsent ? box.dataset.unsent : view.answers[finished];
    box.querySelector(":scope > a").hidden = unsent;
  }

  async function report(fields) {
    if (busy) return;
    busy = true;
    outbox.catchUp(group);
    const label = device.fill(root.dataset[fields.kind], { group, ...fields });
    if (await outbox.add({ fields: { relay_group: group, ...fields }, label })) again = false;
    busy = false;
    render();
  }

  element("came").addEventListener("submit", (event) => {
    event.preventDefault();
    const position = switches.chosen(event.target);
    if (position) report({ kind: "exchange", position, target: positionDue() });
  });

  element("new-set").addEventListener("submit", (event) => {
    event.preventDefault();
    report({ kind: "exchange_set", position: told.target, labelled: true, logged: true, confirmed_by_phone: onWord });
  });

  root.addEventListener("toggle", () => root.open && switches.present(root));
  root.addEventListener("click", ({ target }) => {
    const { action } = target.closest("button")?.dataset ?? {};
    if (action === "confirmed") onWord = true;
    if (action === "again") {
      again = true;
      switches.clear(element("came"));
    }
    if (action) render();
  });

  outbox.watch(render);
  render();
})();

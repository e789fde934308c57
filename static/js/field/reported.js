// On a relay house's sheet and a group's page: what this technician has reported here since the page was made.
// Only their own reports are shown. What the device has been told is recorded stays hidden, for entry is blind.
(() => {
  "use strict";

  const box = document.getElementById("reported");
  const { outbox, device } = laplan;
  const madeAt = JSON.parse(document.getElementById("recorded").textContent).asOf;
  const links = new Map(); // Group → its link in the sheet's lists.
  for (const link of document.querySelectorAll("main :is(.rack, .tiles) a")) {
    if (link.pathname.startsWith(box.dataset.groups)) {
      links.set(decodeURIComponent(link.pathname.slice(box.dataset.groups.length, -1)), link);
    }
  }

  // { position, unsent }, or nothing if the page is as new as this device's last report of the group.
  function of(group) {
    const unsent = outbox.view.reports.findLast(({ fields }) => fields.relay_group === group && fields.position);
    if (unsent) return { position: unsent.fields.position, unsent: true };
    const sent = outbox.view.sent[group];
    return sent?.asOf > madeAt ? { position: sent.position, unsent: false } : undefined;
  }

  function row(group) {
    const { position, unsent } = of(group);
    const link = links.get(group);
    const item = device.write(device.clone("reported-row"), { group, position, place: link?.querySelector("b")?.textContent ?? "" });
    item.querySelector("a").href = link?.href ?? "";
    item.querySelector(".position").classList.add(`position-${position.toLowerCase()}`);
    item.querySelector(unsent ? "[data-sent]" : "[data-unsent]").remove();
    return item;
  }

  let drawn = "";
  function render() {
    const groups = (box.dataset.group ? [box.dataset.group] : [...links.keys()]).filter(of);
    const identity = JSON.stringify(groups.map((group) => [group, of(group)]));
    if (identity === drawn) return;
    drawn = identity;
    box.hidden = !groups.length;
    box.querySelector("ul").replaceChildren(...groups.map(row));
    for (const [group, link] of links) link.closest("li").classList.toggle("is-outdated", groups.includes(group));
    document.querySelector("main").classList.toggle("has-reported", groups.length > 0);
  }

  outbox.watch(render);
  render();
  laplan.reported = { of };
})();

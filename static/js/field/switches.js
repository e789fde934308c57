// The two drawn switches: turn the knobs to a position, and read the one that has been tapped.
(() => {
  "use strict";

  const DOUBLE_TAP_MS = 400;

  function show(root, position) {
    const marks = position ? position.split("-") : ["", ""];
    root.querySelectorAll(".switch").forEach((each, index) => { each.dataset.at = marks[index]; });
  }

  // Empty until both have been tapped.
  function chosen(form) {
    const marks = [form.elements.switch25.value, form.elements.switch26.value];
    return marks.every(Boolean) ? marks.join("-") : "";
  }

  function mirror(form) {
    show(form, `${form.elements.switch25.value}-${form.elements.switch26.value}`);
    const position = chosen(form);
    const button = form.querySelector("[data-chosen]");
    button.disabled = !position;
    button.textContent = position ? button.dataset.chosen.replace("{position}", position) : button.dataset.unchosen;
  }

  function clear(form) {
    form.reset();
    mirror(form);
  }

  // The rest of the form stays as it was typed.
  function clearTaps(form) {
    for (const mark of form.querySelectorAll(".switch input")) mark.checked = false;
    mirror(form);
  }

  // An order to turn a group: the drawing, and whether its label goes on or comes off.
  function order(root, target) {
    for (const drawing of root.querySelectorAll(".drawn")) show(drawing, target);
    for (const part of root.querySelectorAll("[data-label]")) part.hidden = (part.dataset.label === "off") !== (target === "N-H");
  }

  // Brings a new step into view, its button before all. The second half of a double tap must not answer it.
  function present(card) {
    card.scrollIntoView({ block: "nearest" });
    const targets = [...card.querySelectorAll("button.large, .marks:has(input)")].filter((each) => each.offsetParent);
    targets.at(-1)?.scrollIntoView({ block: "nearest" });
    card.classList.add("settling");
    clearTimeout(card.settling);
    card.settling = setTimeout(() => card.classList.remove("settling"), DOUBLE_TAP_MS);
  }

  for (const form of document.querySelectorAll("form[data-switches]")) {
    form.addEventListener("change", () => mirror(form));
    clear(form);
  }

  laplan.switches = { show, chosen, clear, clearTaps, order, present };
})();

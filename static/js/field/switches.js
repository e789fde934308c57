// The two drawn switches: turn the knobs to a position, and read the one that has been tapped.
(() => {
  "use strict";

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

  for (const form of document.querySelectorAll("form[data-switches]")) {
    form.addEventListener("change", () => mirror(form));
    clear(form);
  }

  laplan.switches = { show, chosen, clear, clearTaps };
})();

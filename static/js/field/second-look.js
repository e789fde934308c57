// Asks once about a finding that is otherwise than recorded, before anything is queued. It never says what is recorded.
(() => {
  "use strict";

  const DOUBLE_TAP_MS = 600;

  const dialog = document.getElementById("second-look");
  if (!dialog) return;
  const { outbox, switches, device } = laplan;
  let lastAsked;

  // The device may know better than a page made at `asOf`: from its own unsent reports, or from a later answer.
  function isUnexpected({ group, position, unexpected, asOf }) {
    const unsent = outbox.view.reports.findLast((report) => report.fields.relay_group === group);
    if (unsent) return unsent.fields.position !== position;
    const word = outbox.view.recorded[group];
    return word?.asOf > asOf ? word.expected.join("-") !== position : unexpected;
  }

  // Resolves to whether the technician stands by the finding. Entering the same again after a no is a yes.
  async function ask(group, position) {
    const finding = `${group} ${position}`;
    const meant = finding === lastAsked || (await show(group, position));
    lastAsked = meant ? undefined : finding;
    return meant;
  }

  function show(group, position) {
    device.write(dialog, { group, position });
    switches.show(dialog, position);
    // The second half of a double tap must not answer the question.
    const answers = dialog.querySelector("fieldset");
    answers.disabled = true;
    setTimeout(() => { answers.disabled = false; }, DOUBLE_TAP_MS);
    dialog.returnValue = "";
    dialog.showModal();
    return new Promise((resolve) => { dialog.onclose = () => resolve(dialog.returnValue === "yes"); });
  }

  async function confirm(finding) {
    await outbox.caughtUp();
    if (isUnexpected(finding)) return ask(finding.group, finding.position);
    lastAsked = undefined;
    return true;
  }

  laplan.secondLook = { ask, confirm };
})();

// What every page does: htmx's CSRF header and failures, menus, and guards on forms.
(() => {
  "use strict";

  const toastBox = document.getElementById("toast");
  const toast = (text) => { toastBox.textContent = text; };
  const csrfToken = () =>
    document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ??
    document.querySelector("[name=csrfmiddlewaretoken]")?.value;
  window.laplan = { toast, csrfToken };

  const on = (name, listener) => document.addEventListener(name, listener);

  // Logging in again, in another tab, gives a new token. A form that was left open goes with that.
  on("htmx:configRequest", ({ detail }) => {
    detail.headers["X-CSRFToken"] = csrfToken();
    detail.formData.delete("csrfmiddlewaretoken");
  });
  on("submit", ({ target }) => {
    if (target.elements.csrfmiddlewaretoken) target.elements.csrfmiddlewaretoken.value = csrfToken();
  });

  on("htmx:beforeSwap", ({ detail }) => {
    if (detail.xhr.getResponseHeader("X-Form-Errors")) Object.assign(detail, { shouldSwap: true, isError: false });
  });

  function failed(element, text) {
    if (!element.closest("[data-quiet]")) toast(text);
  }
  on("htmx:sendError", ({ detail }) => failed(detail.elt, toastBox.dataset.offline));
  on("htmx:timeout", ({ detail }) => failed(detail.elt, toastBox.dataset.offline));
  on("htmx:responseError", ({ detail: { elt, xhr } }) => {
    if (xhr.status === 401) return toast(toastBox.dataset.loggedOut);
    const explained = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain") && xhr.responseText;
    failed(elt, explained || toastBox.dataset.failed);
  });
  on("htmx:afterRequest", ({ detail }) => {
    if (detail.successful && !detail.elt.closest("[data-quiet]")) toast("");
  });

  // A table that scrolls inside its frame must be reachable by keyboard.
  function focusWideTables() {
    for (const frame of document.querySelectorAll(".table-wrap, .figure")) {
      if (frame.scrollWidth > frame.clientWidth) frame.tabIndex = 0;
    }
  }
  focusWideTables();
  on("htmx:afterSettle", focusWideTables);
  document.addEventListener("toggle", focusWideTables, true);
  addEventListener("resize", focusWideTables);

  // A date picker follows the browser's language, not the page's. Words show a swapped day and month.
  function echoDate(input) {
    if (!input.matches(".field > [type^=date]") || input.closest(".filters")) return;
    if (!input.nextElementSibling?.matches(".echo")) {
      input.after(Object.assign(document.createElement("p"), { className: "help echo" }));
    }
    const locale = document.documentElement.lang === "da" ? "da" : "en-GB";
    const form = { timeZone: "UTC", dateStyle: "full", timeStyle: input.type === "date" ? undefined : "short" };
    const typed = new Date(input.valueAsNumber);
    input.nextElementSibling.textContent = isNaN(typed) ? "" : typed.toLocaleString(locale, form);
  }
  const echoDates = () => document.querySelectorAll("input[type^=date]").forEach(echoDate);
  echoDates();
  on("htmx:afterSettle", echoDates);
  on("restored", echoDates);
  on("input", ({ target }) => echoDate(target));

  document.querySelector(".error-summary")?.focus();

  on("click", ({ target }) => {
    for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
    if (target.closest("[data-print]")) print();
    if (target.closest("[data-back]")) history.back();
    if (target.matches("[data-select]")) target.select();
    if (target === toastBox) toast("");
    for (const meant of target.closest("[data-fix]")?.querySelectorAll("data") ?? []) {
      const field = target.closest("form").elements[meant.dataset.field];
      field.value = meant.value;
      field.focus();
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
  });

  on("keydown", ({ key }) => {
    if (key !== "Escape") return;
    toast("");
    const menu = document.querySelector(".menu[open]");
    if (menu) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
  });

  on("change", ({ target }) => target.closest("form[data-autosubmit]")?.requestSubmit());

  // A browser sends a date without its time as nothing, and an empty end means "until further notice".
  function isPartlyFilled(form) {
    const field = [...form.elements].find((each) => each.validity?.badInput);
    field?.setCustomValidity(toastBox.dataset.incomplete);
    field?.reportValidity();
    field?.addEventListener("blur", () => field.setCustomValidity(""), { once: true });
    return Boolean(field);
  }

  document.addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    const form = event.target;
    if (form.classList.contains("is-sending") || isPartlyFilled(form) || (question && !confirm(question))) {
      event.preventDefault();
      event.stopImmediatePropagation();
    }
  }, true);

  // A double click sends once. The guard lapses, since a download or a lost connection leaves the page in place.
  addEventListener("submit", ({ target: form, defaultPrevented }) => {
    if (defaultPrevented || form.getAttribute("method")?.toLowerCase() !== "post") return;
    form.classList.add("is-sending");
    setTimeout(() => form.classList.remove("is-sending"), 3000);
  });
})();

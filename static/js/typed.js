// Keeps what is typed into a form, so that a reload, an expired session or a lost connection loses nothing.
//
// It stays in this tab, for this person, until it is saved. The whole form is kept, with its key and the event
// that it was opened on, so the server treats it like a page that was left open. A password is never kept.
(() => {
  "use strict";

  const STORE = "laplan-typed";
  const TEXT = `textarea[name],
    input[name]:not([type=hidden], [type=password], [type=file], [type=checkbox], [type=radio])`;
  const NEVER = `[type=password], [autocomplete=one-time-code], [type=file], [name=csrfmiddlewaretoken],
    [data-not-kept], .signature [type=checkbox]`;
  const notices = document.getElementById("typed-notices");
  if (!notices) return;
  const { user, login, answer } = notices.dataset;

  function read() {
    try {
      const stored = JSON.parse(sessionStorage.getItem(STORE));
      return stored?.user === user ? stored.forms : {};
    } catch {
      return {};
    }
  }

  function change(alter) {
    const forms = read();
    alter(forms);
    try {
      sessionStorage.setItem(STORE, JSON.stringify({ user, forms }));
    } catch {
      // Without storage, the form works as it does without script.
    }
  }

  // A form with autocomplete off keeps its own state.
  const isKept = (form) => form?.matches("[method=post]:not([autocomplete=off])") && form.querySelector(TEXT);
  const controls = (form) =>
    [...form.elements].filter((each) => each.matches(":is(input, select, textarea)[name]") && !each.matches(NEVER));
  const isBox = (control) => ["checkbox", "radio"].includes(control.type);

  function keyOf(form) {
    const { pathname, search } = new URL(form.getAttribute("action") ?? "", location.href);
    return `${pathname}${search} ${form.querySelector(TEXT).name}`;
  }

  function valuesOf(form) {
    const sent = new FormData(form);
    return Object.fromEntries(controls(form).map(({ name }) => [name, sent.getAll(name)]));
  }

  function keep(form) {
    if (!isKept(form)) return;
    form.querySelector(".kept.is-offer")?.remove();
    change((forms) => { forms[keyOf(form)] = { values: valuesOf(form), at: Date.now() }; });
  }

  const forget = (form) => change((forms) => delete forms[keyOf(form)]);

  // The answer to a post shows what was typed if it is refused or has more to ask, and else an empty form.
  const cameBack = (form, { values }) =>
    [...form.querySelectorAll(TEXT)].some(({ name, value }) => value && values[name]?.includes(value));

  function fill(control, values, left) {
    const before = isBox(control) ? control.checked : control.value;
    if (isBox(control)) control.checked = left.delete(control.value);
    else if (control.multiple) for (const option of control.options) option.selected = left.delete(option.value);
    else if (values.length) {
      control.value = values[0];
      if (control.value === values[0]) left.delete(values[0]);
    }
    if (before !== (isBox(control) ? control.checked : control.value)) reveal(control);
  }

  function reveal(element) {
    const fold = element.parentElement?.closest("details");
    if (!fold) return;
    fold.open = true;
    reveal(fold);
  }

  // A choice that the server has yet to put on the page goes in as a hidden field, where the page asks for that.
  function restore(form, { values }) {
    const all = controls(form);
    for (const name of new Set([...all.map((each) => each.name), ...Object.keys(values)])) {
      const own = values[name] ?? [];
      const left = new Set(own);
      for (const control of all.filter((each) => each.name === name)) fill(control, own, left);
      const home = form.querySelector(`[data-comes-later~="${CSS.escape(name)}"], [data-comes-later=""]`);
      for (const value of home ? left : []) {
        home.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
        reveal(home);
      }
    }
    form.dispatchEvent(new Event("restored", { bubbles: true }));
  }

  function tell(form, entry, kind) {
    const notice = notices.content.querySelector(kind).cloneNode(true);
    const locale = document.documentElement.lang === "da" ? "da" : "en-GB";
    const time = new Date(entry.at).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
    const words = notice.querySelector("p");
    words.textContent = words.textContent.replace("{time}", time);
    form.prepend(notice);
    notice.addEventListener("click", ({ target }) => {
      if (!target.matches("button")) return;
      notice.remove();
      if (target.value === "restore") {
        restore(form, entry);
        return tell(form, entry, ".is-back");
      }
      forget(form);
      if (kind === ".is-back") location.replace(location.pathname + location.search);
    });
  }

  // Whoever was interrupted goes on at once. Whoever opens the form anew may mean something else, and is asked.
  function open(form) {
    const entry = read()[keyOf(form)];
    const arrival = performance.getEntriesByType("navigation")[0]?.type;
    if (!entry) return;
    if (entry.saved) return arrival === "back_forward" && restore(form, entry);
    if (entry.sent && answer) return cameBack(form, entry) ? keep(form) : forget(form);
    const afterLogin = document.referrer && new URL(document.referrer).pathname === login;
    if (arrival === "navigate" && !afterLogin && !entry.interrupted) return tell(form, entry, ".is-offer");
    restore(form, entry);
    tell(form, entry, ".is-back");
    change((forms) => Object.assign(forms[keyOf(form)] ?? {}, { sent: false, interrupted: false }));
  }

  // The server names the form that it has just saved. This also drops what another person typed in this tab.
  const saved = document.cookie.match(/(?:^|; )saved_form=(\w+)/)?.[1];
  change((forms) => {
    for (const entry of Object.values(forms)) {
      entry.saved ||= Boolean(entry.sent && saved && entry.values.form_key?.[0] === saved);
    }
  });

  // A browser puts back some fields itself, and has done so by now.
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) [...document.forms].filter(isKept).forEach(open);
  });

  document.addEventListener("input", ({ target }) => target.matches(NEVER) || keep(target.form));

  document.addEventListener("submit", ({ target }) => {
    if (target.id === "logout") return change((forms) => Object.keys(forms).forEach((key) => delete forms[key]));
    keep(target);
    change((forms) => {
      for (const form of [...document.forms].filter(isKept)) {
        if (form.querySelector(".kept.is-offer")) continue;
        Object.assign(forms[keyOf(form)] ?? {}, { sent: form === target, interrupted: true });
      }
    });
  });

  laplan.keep = keep;
})();

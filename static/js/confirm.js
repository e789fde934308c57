// Making a passkey, and sending a form with a proof in the place of its password.
// The proof is answered by a passkey, or by the single sign-on provider.
(() => {
  "use strict";

  const given = document.currentScript.dataset;
  const { toast, csrfToken } = window.laplan;
  const notices = document.getElementById("toast").dataset;
  const ASIDE = "laplan-confirming";
  let busy = false;

  class Refusal extends Error {}

  const bytes = (text) =>
    Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
  const text = (buffer) =>
    btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const withIds = (list = []) => list.map((each) => ({ ...each, id: bytes(each.id) }));

  async function post(address, fields) {
    const headers = { Accept: "application/json", "X-CSRFToken": csrfToken() };
    const request = { method: "POST", headers, body: new URLSearchParams(fields), signal: AbortSignal.timeout?.(30000) };
    const response = await fetch(address, request).catch(() => { throw new Refusal(notices.offline); });
    if (response.status === 401) throw new Refusal(notices.loggedOut);
    const answer = await response.json();
    if (!response.ok) throw new Refusal(answer.message);
    return answer;
  }

  // `method` is "get" or "create". The answer has the given parts, as JSON.
  async function touch(method, options, parts) {
    if (!window.PublicKeyCredential) throw new Refusal(given.unsupported);
    const publicKey = { ...options, challenge: bytes(options.challenge) };
    const { id, type, response } = await navigator.credentials[method]({ publicKey }).catch(({ name }) => {
      const known = { InvalidStateError: given.hasPasskey, SecurityError: given.unsupported };
      throw new Refusal(known[name] ?? given.noPasskey);
    });
    const sent = Object.fromEntries(parts.map((part) => [part, text(response[part])]));
    return JSON.stringify({ id, rawId: id, type, response: sent });
  }

  async function oneAtATime(work) {
    if (busy) return;
    busy = true;
    toast("");
    try {
      await work();
    } catch (error) {
      toast(error instanceof Refusal ? error.message : notices.failed);
    } finally {
      busy = false;
    }
  }

  // The proof never goes into the password's own field, where a password manager would offer to save it.
  function withoutPassword(form, work) {
    const field = form.querySelector("[type=password]") ?? {};
    field.disabled = true;
    try {
      return work();
    } finally {
      field.disabled = false;
    }
  }

  const hidden = (name, value) => Object.assign(document.createElement("input"), { type: "hidden", name, value });

  function send(form, proof) {
    if (!form.isConnected) throw new Refusal(notices.failed);
    const field = hidden("password", proof);
    field.dataset.notKept = "";
    form.append(field);
    withoutPassword(form, () => form.requestSubmit());
    field.remove();
  }

  // One plan's digest, or those of a series' ticked nights.
  function order(button, kind) {
    const fields = new FormData(button.form);
    const digests = [...fields.getAll("digest"), ...fields.getAll("plans").map((id) => fields.get(`digest-${id}`))];
    const house = button.parentElement.dataset.relayHouse ?? "";
    return [["kind", kind], ["relay_house", house], ...digests.map((each) => ["digests", each])];
  }

  async function usePasskey(button) {
    const { form } = button;
    const { proof, options } = await post(given.ask, order(button, button.dataset.passkey));
    options.allowCredentials = withIds(options.allowCredentials);
    const credential = await touch("get", options, ["clientDataJSON", "authenticatorData", "signature"]);
    await post(given.answer, { proof, credential });
    send(form, proof);
  }

  // The form is submitted as usual, but put aside in this tab while the person is at the provider.
  async function useProvider(button) {
    const { form } = button;
    const { proof, address } = await post(given.askAfresh, order(button, button.dataset.afresh));
    let aside;
    function putAside(event) {
      event.preventDefault();
      aside = { action: new URL(form.getAttribute("action") ?? "", location.href), fields: [...new FormData(form)] };
    }
    form.addEventListener("submit", putAside);
    send(form, proof);
    form.removeEventListener("submit", putAside);
    if (!aside) return;
    sessionStorage.setItem(ASIDE, JSON.stringify(aside));
    location.assign(address);
  }

  // It is sent whatever the provider said, so that a refusal shows on the form with all that was typed.
  function sendWhatWasPutAside(status) {
    const aside = JSON.parse(sessionStorage.getItem(ASIDE));
    sessionStorage.removeItem(ASIDE);
    if (status && !aside) status.textContent = status.dataset.nothing;
    if (!status || !aside) return;
    const form = Object.assign(document.createElement("form"), { method: "post", action: aside.action });
    form.append(...aside.fields.map(([name, value]) => hidden(name, value)));
    document.body.append(form);
    form.submit();
  }

  async function enrol(form) {
    const options = JSON.parse(form.dataset.enrol);
    options.user.id = bytes(options.user.id);
    options.excludeCredentials = withIds(options.excludeCredentials);
    form.elements.credential.value = await touch("create", options, ["clientDataJSON", "attestationObject"]);
    form.submit();
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-passkey], [data-afresh]");
    if (!button || !withoutPassword(button.form, () => button.form.reportValidity())) return;
    oneAtATime(() => (button.dataset.passkey ? usePasskey : useProvider)(button));
  });

  document.addEventListener("submit", (event) => {
    if (!event.target.dataset.enrol) return;
    event.preventDefault();
    oneAtATime(() => enrol(event.target));
  });

  sendWhatWasPutAside(document.getElementById("sending"));
})();

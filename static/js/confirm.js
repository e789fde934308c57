// Passkeys: making one, and sending a form with a proof in the place of its password.
(() => {
  "use strict";

  const given = document.currentScript.dataset;
  const { toast, csrfToken } = window.laplan;
  const notices = document.getElementById("toast").dataset;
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
    const house = button.dataset.relayHouse ?? "";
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

  async function enrol(form) {
    const options = JSON.parse(form.dataset.enrol);
    options.user.id = bytes(options.user.id);
    options.excludeCredentials = withIds(options.excludeCredentials);
    form.elements.credential.value = await touch("create", options, ["clientDataJSON", "attestationObject"]);
    form.submit();
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-passkey]");
    if (!button || !withoutPassword(button.form, () => button.form.reportValidity())) return;
    oneAtATime(() => usePasskey(button));
  });

  document.addEventListener("submit", (event) => {
    if (!event.target.dataset.enrol) return;
    event.preventDefault();
    oneAtATime(() => enrol(event.target));
  });
})();

// Sounds the board's alarms and shows them as browser notifications, and says so plainly when it cannot.
(() => {
  "use strict";

  const TONES_HZ = [880, 660, 880, 660];
  const TONE_SECONDS = 0.25;
  const ROUND_SECONDS = 2;
  const GRACE_MS = 500; // Sound that is allowed takes a moment to start.

  const waking = document.getElementById("waking");
  const trial = document.getElementById("try-sound");
  const audio = window.AudioContext && new AudioContext();
  const openedAt = performance.now();
  const heading = [waking.dataset.training, waking.dataset.title].filter(Boolean).join(" ");
  const announced = new Set();
  const notifications = new Map();
  let siren = null;
  let cannotNotify = !window.Notification;

  // The loop runs in the audio thread, so it goes on in a hidden tab.
  function play({ loop }) {
    const rate = audio.sampleRate;
    const buffer = audio.createBuffer(1, ROUND_SECONDS * rate, rate);
    const samples = buffer.getChannelData(0);
    for (let index = 0; index < TONES_HZ.length * TONE_SECONDS * rate; index++) {
      const seconds = index / rate;
      const hertz = TONES_HZ[Math.floor(seconds / TONE_SECONDS)];
      samples[index] = 0.7 * Math.tanh(3 * Math.sin(2 * Math.PI * hertz * seconds));
    }
    const source = new AudioBufferSourceNode(audio, { buffer, loop });
    source.connect(audio.destination);
    source.start();
    return source;
  }

  function sound(wanted) {
    if (wanted && audio && !siren) siren = play({ loop: true });
    if (!wanted && siren) {
      siren.stop();
      siren = null;
    }
  }

  function notify(alarms) {
    for (const [id, notification] of notifications) {
      if (alarms.some((alarm) => alarm.id === id)) continue;
      notification.close();
      notifications.delete(id);
    }
    for (const alarm of alarms) {
      if (cannotNotify || Notification.permission !== "granted" || notifications.has(alarm.id)) continue;
      const body = alarm.querySelector("a").textContent;
      try {
        const notification = new Notification(`Laplan: ${heading}`, { body, tag: alarm.id, requireInteraction: true });
        notification.onclick = () => focus();
        notifications.set(alarm.id, notification);
      } catch {
        cannotNotify = true; // A phone's browser grants them, and then refuses to make one.
      }
    }
  }

  // Whoever is typing keeps their place.
  function bringIntoView(alarms) {
    const isNew = alarms.some((alarm) => !announced.has(alarm.id));
    alarms.forEach((alarm) => announced.add(alarm.id));
    if (isNew && !document.activeElement.matches("input")) scrollTo({ top: 0 });
  }

  function showLimits() {
    const running = audio?.state === "running";
    const permission = cannotNotify ? "denied" : Notification.permission;
    const applies = {
      muted: audio && !running && performance.now() - openedAt > GRACE_MS,
      soundless: !audio,
      unasked: permission === "default",
      blocked: permission === "denied",
    };
    for (const notice of waking.querySelectorAll("[data-when]")) notice.hidden = !applies[notice.dataset.when];
    trial.hidden = !running;
  }

  // Call it whenever the board may have changed. Gives what the tab's title is to begin with.
  function keepUp() {
    const alarms = [...document.querySelectorAll("[data-alarm]")];
    sound(alarms.length > 0);
    notify(alarms);
    bringIntoView(alarms);
    showLimits();
    return alarms.length ? `🔴 ${heading} (${alarms.length}) · ` : "";
  }

  for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => audio?.resume(), true);
  audio?.addEventListener("statechange", showLimits);
  trial.addEventListener("click", () => play({ loop: false }));
  waking.addEventListener("click", async ({ target }) => {
    if (!target.matches("button")) return;
    if (target.closest("[data-when=muted]") && !siren) play({ loop: false });
    if (!cannotNotify && Notification.permission === "default") await Notification.requestPermission();
    keepUp();
  });
  addEventListener("pagehide", () => notify([]));
  window.laplan.alarms = { keepUp };
})();

// The calculation page: go on to the next path, and open the one that a link points into.
(() => {
  "use strict";

  function show(target) {
    const path = target?.closest(".path");
    if (path) path.open = true;
    target?.scrollIntoView({ block: path && path !== target ? "center" : "start" });
  }

  const showLinked = () => show(document.getElementById(location.hash.slice(1)));
  addEventListener("hashchange", showLinked);
  showLinked();

  document.addEventListener("pathChecked", () => {
    const next = document.querySelector(".path:has(.tick [name=checked])");
    for (const path of document.querySelectorAll(".path")) path.open = false;
    show(next ?? document.getElementById("decision"));
    (next?.querySelector("summary") ?? document.getElementById("decision")).focus({ preventScroll: true });
  });

  // A large plan has more lines than a request may have fields.
  document.getElementById("rejection")?.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (name.startsWith("remark-") && !value) formData.delete(name);
  });
})();

"use strict";

const dark = matchMedia("screen and (prefers-color-scheme: dark)");
dark.onchange = () => document.documentElement.classList.toggle("dark-mode", dark.matches); // Swagger UI's own.
dark.onchange();

const calls = document.getElementById("calls");
SwaggerUIBundle({
  domNode: calls,
  url: calls.dataset.schema,
  validatorUrl: null, // Otherwise the schema's address is sent to an outside service.
  defaultModelsExpandDepth: -1,
});

"use strict";

const calls = document.getElementById("calls");
SwaggerUIBundle({
  domNode: calls,
  url: calls.dataset.schema,
  validatorUrl: null, // Otherwise the schema's address is sent to an outside service.
  defaultModelsExpandDepth: -1,
});

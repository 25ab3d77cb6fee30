"use strict";
{
  const reference = document.getElementById("reference");
  SwaggerUIBundle({
    domNode: reference,
    url: reference.dataset.schema,
    deepLinking: true,
    docExpansion: "none",
    filter: true,
    tagsSorter: "alpha",
    defaultModelsExpandDepth: -1,
    // The default sends the schema's address to an outside service.
    validatorUrl: null,
  });
}

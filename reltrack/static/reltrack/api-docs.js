const reference = document.getElementById("swagger-ui");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  validatorUrl: null, // It would send the schema to another host.
  deepLinking: false,
  defaultModelsExpandDepth: -1,
  requestInterceptor(request) {
    // Needed only when the request goes by the session, and kept out of the curl line otherwise.
    if (request.method && request.method !== "GET" && !request.headers.Authorization) {
      request.headers["X-CSRFToken"] = reference.dataset.csrf;
    }
    return request;
  },
});

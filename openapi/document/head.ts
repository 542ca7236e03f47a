import { createRequire } from "node:module";

const { version, description, license } = createRequire(import.meta.url)("#package.json");

/** The part of the OpenAPI document that does not come from the routes. */
export const documentHead = {
  openapi: "3.1.0",
  info: { title: "sumprod", version, description, license: { name: license, identifier: license } },
  servers: [{ url: "/" }],
  components: {
    securitySchemes: {
      apiKey: {
        type: "http" as const,
        scheme: "bearer",
        description:
          "A secret from `SUMPROD_API_KEYS`, if the server has keys. Each route names the role that it needs.",
      },
    },
  },
  tags: [
    { name: "datasets", description: "Uploaded tables" },
    { name: "models", description: "The registry: training, versions, aliases, import and export" },
    { name: "operations", description: "Questions that a model answers" },
    { name: "jobs", description: "Long work and its results" },
    { name: "inference protocol", description: "The Open Inference Protocol v2, for KServe and Triton clients" },
    { name: "health", description: "Probes and metrics" },
  ],
};

// Packages that few runs need are required where they are used, which keeps them out of start-up.
declare namespace NodeJS {
  interface Require {
    (id: 'node:crypto'): typeof import('node:crypto');
    (id: 'node:v8'): typeof import('node:v8');
    (id: 'csv-parse/sync'): typeof import('csv-parse/sync');
    (id: 'tr46'): typeof import('tr46');
    (id: 'handlebars'): typeof import('handlebars');
    /** From index.ts. */
    (id: './build'): typeof import('./build');
  }
}

// scripts/build.mjs compiles these two from schema/ and templates/.
declare module '#validator' {
  export const validate: import('ajv').ValidateFunction;
  /** Without `$ref`, so that the `schemaPath` of an error leads to its part. */
  export const schema: unknown;
}

declare module '#templates' {
  export const precompiled: Readonly<Record<string, TemplateSpecification>>;
}

declare module 'handlebars/runtime' {
  import Handlebars = require('handlebars');
  export = Handlebars;
}

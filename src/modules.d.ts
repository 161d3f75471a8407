// Packages that few runs need are required where they are used, which keeps them out of start-up.
declare namespace NodeJS {
  interface Require {
    (id: 'node:crypto'): typeof import('node:crypto');
    (id: 'node:module'): typeof import('node:module');
    (id: 'node:v8'): typeof import('node:v8');
    (id: 'csv-parse/sync'): typeof import('csv-parse/sync');
    (id: 'tr46'): typeof import('tr46');
    (id: 'handlebars'): typeof import('handlebars');
    (id: '#error-lister'): typeof import('#error-lister');
    /** From index.ts. */
    (id: './build'): typeof import('./build');
  }
}

// scripts/build.mjs compiles these from schema/ and templates/.
declare module '#validator' {
  export function validate(data: unknown): boolean;
}

declare module '#error-lister' {
  /** It goes on past the first error. */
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

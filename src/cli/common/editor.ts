// What lets an editor complete and check a project: a copy of the schema, and a line in each file that names it.

export const SCHEMA_FILE = 'nozone.schema.json';

/** The first line of the file at this path in the project's folder. */
export function schemaLine(path: string): string {
  const up = '../'.repeat(path.split('/').length - 1) || './';
  return `# yaml-language-server: $schema=${up}${SCHEMA_FILE}`;
}

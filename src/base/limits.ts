export const MEGABYTE = 1_000_000;

/** How much input is taken. docs/reference/limits.md explains each. */
export const LIMITS = {
  fileBytes: 256 * MEGABYTE,
  projectFileBytes: 64 * MEGABYTE,
  nesting: 64,
  aliasedValues: 2_000_000,
  variableDepth: 64,
  subdomainDepth: 16,
  filledLength: 262_144,
  includeDepth: 32,
  zoneFileIncludes: 10_000,
  confIncludes: 100_000,
  generatedRecords: 300_000,
  /** What the `generate` blocks of a project make, and the rows of one table. */
  generatedValues: 1_000_000,
  views: 1000,
  /** The folders outside a project's own that the language server looks through. */
  editorFolders: 1000,
  zones: 200_000,
  records: 5_000_000,
  importedRecords: 2_000_000,
  /** Towards `records` and `aliasedValues`, longer data counts once for each stretch of this many characters. */
  recordLength: 100,
  /** What a user's template may write over a whole run: this, and `templateGrowth` times what it is given. */
  templateOutput: 20 * MEGABYTE,
  templateGrowth: 20,
};

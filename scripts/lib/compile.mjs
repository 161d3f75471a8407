// Makes dist/: the command as one bundle, the library, and its types. Paths are relative to the checkout.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';
import Handlebars from 'handlebars';
import { buildCommand } from './command.mjs';
import { filesBelow, moveFiles, readJson } from './files.mjs';

const require = createRequire(import.meta.url);
const SCHEMA = 'schema/nozone.schema.json';
const STAGE = '.generated/stage';
const staged = (path) => join(STAGE, path);

/** A definition with such a name is for editors alone. */
const isHelp = ({ $ref }) => $ref?.endsWith('Help');

const withoutExamples = (key, value) => (key === 'examples' && Array.isArray(value) ? undefined : value);

/** Readers of a schema differ on what a check beside a `$ref` means, so none may stand there. */
function referredTo({ $ref, ...beside }, schema) {
  const clash = Object.keys(beside).find((key) => key !== 'description' && key !== 'examples');
  if (clash) throw new Error(`${SCHEMA} has "${clash}" beside the $ref to ${$ref}`);
  const [, ...keys] = $ref.split('/');
  const named = keys.reduce((node, key) => node?.[key], schema);
  if (!named) throw new Error(`${SCHEMA} has nothing at ${$ref}`);
  return named;
}

/** The schema without what only editors read. `replace` is given each part that has a `$ref`. */
function forValidator(node, replace) {
  if (Array.isArray(node)) return node.map((item) => forValidator(item, replace));
  if (node === null || typeof node !== 'object') return node;
  const { $ref, ...rest } = node;
  if (rest.allOf?.every(isHelp)) delete rest.allOf;
  if (typeof rest.description === 'string') delete rest.description;
  const merged = $ref ? replace(node) : {};
  for (const [key, value] of Object.entries(rest)) merged[key] = forValidator(value, replace);
  return merged;
}

function validatorCode(schema, options) {
  const ajv = new Ajv({ messages: false, allowUnionTypes: true, code: { source: true }, ...options });
  ajv.addSchema(schema, 'project');
  return standaloneCode(ajv, { validate: 'project' });
}

/** Most files fit, and the code that only says so is much smaller than the code that lists every error. */
function compileSchema() {
  const { definitions, ...schema } = readJson(SCHEMA);
  const shapes = Object.fromEntries(Object.entries(definitions).filter(([$ref]) => !isHelp({ $ref })));
  const withReferences = forValidator({ ...schema, definitions: shapes }, ({ $ref }) => ({ $ref }));
  const bare = JSON.parse(JSON.stringify(withReferences, withoutExamples));
  writeFileSync(staged('validator.cjs'), validatorCode(bare));

  // Ajv gathers errors through `$ref` in quadratic time, so each one is replaced by what it names.
  const inline = (node) => forValidator(referredTo(node, { definitions }), inline);
  const code = validatorCode(forValidator(schema, inline), { allErrors: true });
  // The code holds the schema, which explains its errors. Ajv's `verbose` would add a third to the code for that.
  const [, constant] = /const (schema\d+) =/.exec(code);
  writeFileSync(staged('error-lister.cjs'), `${code}\nexports.schema = ${constant};\n`);
}

function compileTemplates() {
  // The tests hold these templates to the strict options that a user's get. Here the checks would only cost time.
  const options = { noEscape: true, knownHelpersOnly: true, data: false };
  const entries = readdirSync('templates').map((name) => {
    const specification = Handlebars.precompile(readFileSync(join('templates', name), 'utf8'), options);
    return `${JSON.stringify(name)}: ${specification}`;
  });
  writeFileSync(staged('templates.cjs'), `exports.precompiled = {\n${entries.join(',\n')}\n};\n`);
}

/** The bundle holds copies of other people's packages, so their licences travel with it. */
function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const texts = [...folders].sort().map((folder) => {
    const { name, license } = readJson(join(folder, 'package.json'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  writeFileSync(staged('THIRD-PARTY.txt'), texts.join('\n----\n'));
}

async function bundle() {
  const common = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };
  const define = {
    NOZONE_VERSION: JSON.stringify(readJson('package.json').version),
    NOZONE_SCHEMA: JSON.stringify(readFileSync(SCHEMA, 'utf8')),
  };
  writeLicences(await buildCommand(STAGE, common, define));
  // The library is two bundles, since its readers need none of the packages that `build` loads.
  const external = [...Object.keys(readJson('package.json').dependencies), './build'];
  await build({ ...common, entryPoints: ['src/index.ts', 'src/build.ts'], outdir: STAGE, external });
}

function emitTypes() {
  const flags = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly'];
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, ...flags, '--outDir', staged('types')], { stdio: 'inherit' });
}

/** Returns the files made. Each replaces its old version in one step, as tests may be running beside it. */
export async function compile() {
  rmSync(STAGE, { recursive: true, force: true });
  mkdirSync(STAGE, { recursive: true });
  compileSchema();
  compileTemplates();
  const generated = moveFiles(STAGE, '.generated');
  await bundle();
  emitTypes();
  const shipped = moveFiles(STAGE, 'dist');
  for (const file of filesBelow('dist')) if (!shipped.includes(file)) rmSync(file);
  rmSync(STAGE, { recursive: true });
  return [...generated, ...shipped];
}

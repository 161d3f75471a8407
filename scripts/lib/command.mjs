// Makes the command: its bundles, each with a source map and V8's bytecode, and cli.js, which starts one.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';
import { shortcuts } from './shortcuts.mjs';

const require = createRequire(import.meta.url);
const MAIN = 'src/cli/main.ts';
const LAUNCHER = join(import.meta.dirname, 'launcher.cjs');
/** First renders and a second. None has an international name, whose tables would double the bytecode. */
const WARM_UP = ['samples/office', 'samples/announcement', 'samples/announcement'];
/** These run at every edit and commit, so they get a bundle without the other commands. */
const EVERYDAY_COMMANDS = ['render', 'validate'];
/** Few runs need these, and each start would have to read them. */
const RARE_PACKAGES = {
  '#error-lister': 'error-lister',
  tr46: 'tr46',
  handlebars: 'handlebars',
  'csv-parse/sync': 'csv-parse',
  'vscode-languageserver/node': 'languageserver',
  'vscode-languageserver-textdocument': 'textdocument',
};

/** A plugin for esbuild. With `commands`, it leaves out all others as well. */
const leavingOut = (commands) => ({
  name: 'leaving-out',
  setup({ onResolve }) {
    onResolve({ filter: /./ }, ({ path, kind, importer }) => {
      if (Object.hasOwn(RARE_PACKAGES, path))
        return { path: `./packages/${RARE_PACKAGES[path]}.js`, external: true };
      const isCommand = kind === 'dynamic-import' && importer.endsWith(join(MAIN));
      return commands && isCommand && !commands.includes(basename(path, '.js'))
        ? { external: true }
        : undefined;
    });
  },
});

async function writeLauncher(path, bundles, savesBytecode) {
  const define = {
    NOZONE_BUNDLES: JSON.stringify(bundles),
    NOZONE_NODE_RANGE: JSON.stringify(require('../../package.json').engines.node),
    NOZONE_SAVES_BYTECODE: String(savesBytecode),
  };
  const { outputFiles } = await build({
    entryPoints: [LAUNCHER],
    bundle: true,
    platform: 'node',
    // A Node that is too old must get as far as saying so.
    target: 'node12',
    define,
    minifySyntax: true,
    write: false,
  });
  writeFileSync(path, outputFiles[0].text, { mode: 0o755 });
}

/** Each run starts from the bytecode of the one before, and adds to it. */
async function saveBytecode(folder, bundle) {
  const [saver, out] = [join(folder, 'save.cjs'), join(folder, 'warm-up')];
  await writeLauncher(saver, { whole: bundle, byCommand: {} }, true);
  // V8 refuses bytecode that was made under other flags.
  const env = { ...process.env, NODE_OPTIONS: '' };
  for (const sample of WARM_UP) {
    execFileSync(process.execPath, [saver, 'render', '-c', sample, '--out', out], { env, stdio: 'pipe' });
  }
  for (const path of [saver, out]) rmSync(path, { recursive: true });
}

async function writeBundle(folder, common, define, commands) {
  const { metafile, outputFiles } = await build({
    ...common,
    define,
    entryPoints: [MAIN],
    write: false,
    // Less to read at each start. Names stay, and the map gives the files, for the stack trace of a crash.
    minifyWhitespace: true,
    minifySyntax: true,
    sourcemap: 'external',
    sourcesContent: false,
    outfile: 'nozone.js',
    lineLimit: 200,
    metafile: true,
    plugins: [shortcuts, leavingOut(commands)],
    banner: { js: '(function (require, __filename, __dirname) {' },
    footer: { js: '})' },
    alias: {
      // The same parser as the Node build, without its look at the environment for every token.
      yaml: join(dirname(require.resolve('yaml/package.json')), 'browser/index.js'),
      // The main entry would make a second parser, for its global form.
      yargs: require.resolve('yargs/yargs'),
    },
  });
  const textOf = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
  // esbuild leaves other characters only in comments and regular expressions, where an escape is the same.
  const code = textOf('.js').replace(/[^\0-\x7f]/gu, (character) =>
    character
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
  const bundle = `nozone-${createHash('sha256').update(code).digest('hex').slice(0, 12)}.js`;
  writeFileSync(join(folder, bundle), code);
  writeFileSync(join(folder, `${bundle}.map`), textOf('.map'));
  await saveBytecode(folder, bundle);
  return { bundle, metafile };
}

/** Returns the paths of the files that went into the bundles. */
export async function buildCommand(folder, common, define) {
  const packages = await build({
    ...common,
    entryPoints: Object.entries(RARE_PACKAGES).map(([name, out]) => ({ in: require.resolve(name), out })),
    outdir: join(folder, 'packages'),
    metafile: true,
  });
  const whole = await writeBundle(folder, common, define);
  const everyday = await writeBundle(folder, common, define, EVERYDAY_COMMANDS);
  const byCommand = Object.fromEntries(EVERYDAY_COMMANDS.map((name) => [name, everyday.bundle]));
  await writeLauncher(join(folder, 'cli.js'), { whole: whole.bundle, byCommand }, false);
  return [packages, whole].flatMap(({ metafile }) => Object.keys(metafile.inputs));
}

// Installs and builds whatever is missing or stale. It needs nothing but Node and npm.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dependenciesMatchLockFile, installDependencies } from './lib/dependencies.mjs';
import { filesBelow } from './lib/files.mjs';
import { withLock } from './lib/lock.mjs';
import { refuseOldNode } from './lib/node-version.cjs';
import { root } from './lib/root.mjs';

const INPUT_FOLDERS = ['src', 'schema', 'templates', 'scripts'];
const INPUT_FILES = ['package.json', 'package-lock.json', 'tsconfig.json'];
const LAST_BUILD = '.generated/last-build.json';

function fingerprintOfInputs() {
  // The bytecode is for the Node that builds.
  const hash = createHash('sha256').update(process.version);
  for (const file of [...INPUT_FILES, ...INPUT_FOLDERS.flatMap(filesBelow)]) {
    hash.update(`\0${file}\0`).update(readFileSync(file));
  }
  return hash.digest('hex');
}

function isBuiltFrom(fingerprint) {
  if (!existsSync(LAST_BUILD)) return false;
  const lastBuild = JSON.parse(readFileSync(LAST_BUILD, 'utf8'));
  return lastBuild.fingerprint === fingerprint && lastBuild.outputs.every(existsSync);
}

async function bringUpToDate() {
  if (!dependenciesMatchLockFile()) {
    console.error('Installing dependencies');
    installDependencies();
  }
  const fingerprint = fingerprintOfInputs();
  if (isBuiltFrom(fingerprint)) return;
  console.error('Building dist/');
  // A build that fails halfway must not pass for the one before it.
  rmSync(LAST_BUILD, { force: true });
  // Imported late, because it uses the packages that were installed just now.
  const { compile } = await import('./lib/compile.mjs');
  writeFileSync(LAST_BUILD, JSON.stringify({ fingerprint, outputs: await compile() }));
}

refuseOldNode(JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).engines.node);
process.chdir(root);
await withLock('.generated/lock', bringUpToDate);

import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson } from './files.mjs';
import { root } from './root.mjs';

function installedVersion(folder) {
  const manifest = join(root, folder, 'package.json');
  return existsSync(manifest) ? readJson(manifest).version : undefined;
}

export function dependenciesMatchLockFile() {
  return Object.entries(readJson(join(root, 'package-lock.json')).packages)
    .filter(([folder, { optional }]) => folder !== '' && !optional)
    .every(([folder, { version }]) => installedVersion(folder) === version);
}

export function installDependencies() {
  // As `prepare`, this inherits the settings of the npm that called it, such as --global or --dry-run.
  const here = '--global=false --location=project --dry-run=false --include=dev --include=optional';
  // Without --ignore-scripts, the install would run `prepare` again.
  const quietly = '--no-save --ignore-scripts --prefer-offline --no-audit --no-fund';
  // npm 11 passes on the caller's --allow-scripts, and then refuses it here, where no script runs anyway.
  const env = { ...process.env, npm_config_allow_scripts: undefined };
  // Standard output belongs to the caller: `npm pack --json` prints its result there.
  execSync(`npm install ${here} ${quietly}`, {
    cwd: root,
    env,
    stdio: ['ignore', process.stderr, 'inherit'],
  });
}

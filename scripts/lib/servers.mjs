// Finds the DNS servers and other programs that the tests run, and unpacks the missing ones into .servers/ where it can.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, relative } from 'node:path';
import { isDebianLike, launcherScript, unpackPackages } from './debian.mjs';
import { withLock } from './lock.mjs';
import { root } from './root.mjs';

const home = join(root, '.servers');
const ownPath = [
  ...process.env.PATH.split(delimiter),
  '/usr/local/sbin',
  '/usr/sbin',
  '/sbin',
  join(home, 'bin'),
];

/** The releases of Debian whose servers are supported, oldest first, with the BIND that each has. */
const GENERATIONS = { bookworm: '9.18', trixie: '9.20' };
const VERSION_COMMANDS = { bind: ['named', '-v'], nsd: ['nsd', '-v'], knot: ['knotd', '-V'] };

const servers = JSON.parse(readFileSync(join(root, 'scripts/server-packages.json'), 'utf8'));
const programs = Object.entries(servers).flatMap(([server, packages]) =>
  Object.entries(packages).flatMap(([debianPackage, names]) =>
    names.map((name) => ({ name, server, debianPackage })),
  ),
);

const missingFrom = (path, wanted = programs) =>
  wanted.filter(({ name }) => !path.some((folder) => existsSync(join(folder, name))));
const distinct = (items, field) => [...new Set(items.map((item) => item[field]))];

/** Leaves a launcher for each program in FOLDER/bin. */
function unpack(missing, folder, release) {
  if (missing.length === 0) return;
  const packages = distinct(missing, 'debianPackage');
  console.error(`\nUnpacking ${packages.join(', ')} into ${relative(root, folder)}/`);
  const [tree, launchers] = [join(folder, 'tree'), join(folder, 'bin')];
  unpackPackages(packages, tree, release);
  mkdirSync(launchers, { recursive: true });
  for (const { name } of missing) {
    writeFileSync(join(launchers, name), launcherScript(name, tree), { mode: 0o755 });
  }
  // Installing the package would have listed its plug-ins.
  if (packages.includes('graphviz')) execFileSync(join(launchers, 'dot'), ['-c'], { stdio: 'ignore' });
}

function advice(missing) {
  return [
    `Not found: ${distinct(missing, 'name').join(', ')}.`,
    `Install ${distinct(missing, 'server').join(', ')} to run the tests that need them:`,
    `  Debian, Ubuntu: apt-get install ${distinct(missing, 'debianPackage').join(' ')}`,
    '  Fedora, RHEL:   dnf install bind bind-utils nsd knot unbound graphviz openssh-server',
    '  macOS:          brew install bind nsd knot unbound graphviz',
  ].join('\n');
}

/** As `{ bind: '9.18' }`, for the servers that are on `path`. */
function versionsOn(path) {
  const env = { ...process.env, PATH: path.join(delimiter) };
  return Object.fromEntries(
    Object.entries(VERSION_COMMANDS).map(([target, [program, flag]]) => {
      const { stdout, stderr } = spawnSync(program, [flag], { env });
      return [target, /\d+\.\d+/.exec(`${stdout}${stderr}`)?.[0]];
    }),
  );
}

async function provideOwn() {
  if (missingFrom(ownPath).length > 0 && isDebianLike()) {
    try {
      await withLock(join(home, 'lock'), () => unpack(missingFrom(ownPath), home));
    } catch (error) {
      console.error(`Could not unpack the servers: ${error.message}`);
    }
  }
  return ownPath;
}

function releaseNamed(choice) {
  const releases = Object.keys(GENERATIONS);
  if (releases.includes(choice)) return choice;
  if (choice !== 'other') throw new Error(`NOZONE_SERVERS must be ${releases.join(', ')} or other`);
  const { bind } = versionsOn(ownPath);
  return releases.findLast((release) => GENERATIONS[release] !== bind);
}

/** A failure stops the run, which would otherwise test the machine's own servers under another name. */
async function provideRelease(release) {
  const folder = join(home, release);
  const path = [join(folder, 'bin')];
  const wanted = programs.filter(({ server }) => server.toLowerCase() in VERSION_COMMANDS);
  await withLock(join(home, 'lock'), () => unpack(missingFrom(path, wanted), folder, release));
  const { bind } = versionsOn(path);
  if (bind !== GENERATIONS[release])
    throw new Error(`the named of ${release} does not run, or is not ${GENERATIONS[release]}`);
  return path;
}

/**
 * Gives a PATH that leads to every server to be had, their versions, and the names of those that are not.
 * `choice` is a release of Debian, or `other` for the generation that the machine does not have.
 */
export async function provideServers(choice) {
  const own = await provideOwn();
  const path = choice ? [...(await provideRelease(releaseNamed(choice))), ...own] : own;
  const missing = missingFrom(path);
  if (missing.length > 0) console.error(`\n${advice(missing)}\n`);
  return {
    path: [...new Set(path)].join(delimiter),
    versions: versionsOn(path),
    missingServers: distinct(missing, 'server'),
  };
}

// Keeps bytecode in the user's cache folder, for a Node that the build saved none for. Node's own compile
// cache is taken before a module runs, so it lacks the functions that the run goes on to compile.
// The cache only saves time: whatever goes wrong with it, the command runs as it would without.
const fs = require('node:fs');
const { dirname, isAbsolute, join } = require('node:path');

const KEPT_FOR_MS = 30 * 24 * 3600 * 1000;
const WRITABLE_BY_OTHERS = 0o022;

function cacheFolder() {
  const { XDG_CACHE_HOME = '', HOME = '', NODE_DISABLE_COMPILE_CACHE } = process.env;
  const base = [XDG_CACHE_HOME, join(HOME, '.cache')].find(isAbsolute);
  return base && !NODE_DISABLE_COMPILE_CACHE ? join(base, 'nozone') : undefined;
}

const isOwn = ({ uid }) => uid === process.geteuid();
/** Bytecode is code, so it counts only if nobody else can have written it. */
const isPrivate = (stats) => isOwn(stats) && (stats.mode & WRITABLE_BY_OTHERS) === 0;

function read(path) {
  let file;
  try {
    if (!isPrivate(fs.statSync(dirname(path)))) return undefined;
    file = fs.openSync(path, 'r');
    const stats = fs.fstatSync(file);
    if (!isPrivate(stats)) return undefined;
    // V8 crashes on damaged bytecode. The file is gzip, uncompressed, for the sake of its checksum.
    return require('node:zlib').gunzipSync(fs.readFileSync(file), { chunkSize: stats.size });
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
}

/** Under sudo, HOME can be another user's, and a folder of root's there would be in that user's way. */
function makeOwnFolder(folder) {
  if (fs.existsSync(folder)) return isOwn(fs.statSync(folder));
  if (!makeOwnFolder(dirname(folder))) return false;
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return true;
}

/** Each upgrade of nozone or of Node leaves files that nothing reads. */
function removeOldFiles(folder) {
  for (const name of fs.readdirSync(folder).filter((name) => name.startsWith('nozone-'))) {
    const path = join(folder, name);
    if (Date.now() - fs.statSync(path).mtimeMs > KEPT_FOR_MS) fs.rmSync(path);
  }
}

function write(path, script) {
  const folder = dirname(path);
  if (!makeOwnFolder(folder) || !isPrivate(fs.statSync(folder))) return;
  const temporary = `${path}.${process.pid}`;
  // Opened first, so that a read-only folder does not cost the making of bytecode at every run.
  const file = fs.openSync(temporary, 'wx', 0o600);
  try {
    fs.writeFileSync(file, require('node:zlib').gzipSync(script.createCachedData(), { level: 0 }));
    fs.renameSync(temporary, path);
  } finally {
    fs.closeSync(file);
    fs.rmSync(temporary, { force: true });
  }
  removeOldFiles(folder);
}

/** At exit, the bytecode has every function that the run called. A run that failed has called too few. */
function writeAtExit(path, script) {
  const { cachedDataVersionTag } = require('node:v8');
  const tag = cachedDataVersionTag();
  process.on('exit', (status) => {
    // A run that has changed V8's flags makes bytecode that the next start would refuse.
    if (status !== 0 || cachedDataVersionTag() !== tag) return;
    try {
      write(path, script);
    } catch {
      // The next run tries again.
    }
  });
}

/** Each command calls other functions, so each has a file, and its help does not stand in for it. */
function commandOf(args) {
  if (args.includes('--help') || args.includes('-h')) return 'help';
  return /^(?:--)?([a-z]{2,12})$/.exec(args[0] ?? '')?.[1] ?? 'default';
}

/** Gives the script that `compile` makes of the cached bytecode, or of none. */
exports.compileWithUserCache = (bundle, compile) => {
  const folder = cacheFolder();
  if (!folder) return compile();
  const path = join(
    folder,
    `${bundle}.${process.arch}-${process.version}.${commandOf(process.argv.slice(2))}.gz`,
  );
  const bytecode = read(path);
  const script = compile(bytecode);
  if (!bytecode || script.cachedDataRejected) writeAtExit(path, script);
  return script;
};

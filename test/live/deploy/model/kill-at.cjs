// Loaded into a deploy, this sends it a signal just before its Nth action: a program that it starts, or a name that it changes.
// The count begins with the first change in the server's folder, since a kill before that leaves nothing behind.
const childProcess = require('node:child_process');
const fs = require('node:fs');

const { KILL_AT, KILL_FOLDER, KILL_SIGNAL } = process.env;
let count = 0;

for (const [module, names] of [
  [fs, ['renameSync', 'rmSync', 'unlinkSync']],
  [childProcess, ['spawn', 'spawnSync']],
]) {
  for (const name of names) {
    const real = module[name];
    module[name] = (...args) => {
      const isInFolder = module === fs && String(args[0]).startsWith(KILL_FOLDER);
      const counts = module === fs ? isInFolder : count > 0;
      if (counts && ++count === Number(KILL_AT)) process.kill(process.pid, KILL_SIGNAL);
      return real(...args);
    };
  }
}

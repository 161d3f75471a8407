// npm only warns of a Node that is too old, and what fails on one does not name the cause.

/** `range` is that of `engines` in package.json, such as `>=20.12`. */
exports.refuseOldNode = (range) => {
  const least = range.replace('>=', '');
  const [major, minor] = process.versions.node.split('.').map(Number);
  const [leastMajor, leastMinor] = least.split('.').map(Number);
  if ((major - leastMajor || minor - leastMinor) >= 0) return;
  console.error(`nozone: needs Node ${least} or later, but ${process.execPath} is ${process.versions.node}`);
  console.error('  install a newer one, as from https://nodejs.org, and put it first on PATH');
  process.exit(2);
};

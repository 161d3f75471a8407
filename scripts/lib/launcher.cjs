#!/usr/bin/env node
// This becomes dist/cli.js. It runs the command's bundle with the bytecode that the build saved for it,
// which halves the time to start. Both are named after the bundle's hash, so they cannot be out of step.
/* global NOZONE_BUNDLES, NOZONE_NODE_RANGE, NOZONE_SAVES_BYTECODE */
const { readFileSync, writeFileSync } = require('node:fs');
const { Script } = require('node:vm');

const name = new Map(Object.entries(NOZONE_BUNDLES.byCommand)).get(process.argv[2]) || NOZONE_BUNDLES.whole;
const bundle = `${__dirname}/${name}`;
const bytecode = `${bundle}.${process.arch}-${process.versions.v8}.bin`;

function savedBytecode() {
  try {
    return readFileSync(bytecode);
  } catch {
    return undefined;
  }
}

// The bundle is ASCII, and latin1 is the fastest way to read that.
// The bytecode keeps the file's name for stack traces, so that name has no folder.
const compile = (cachedData) => new Script(readFileSync(bundle, 'latin1'), { filename: name, cachedData });

function compileOnAnotherNode() {
  require('./node-version.cjs').refuseOldNode(NOZONE_NODE_RANGE);
  return require('./user-cache.cjs').compileWithUserCache(name, compile);
}

const saved = savedBytecode();
const script = saved || NOZONE_SAVES_BYTECODE ? compile(saved) : compileOnAnotherNode();
// The build asks for this. At exit, the bytecode has every function that the run called.
if (NOZONE_SAVES_BYTECODE) process.on('exit', () => writeFileSync(bytecode, script.createCachedData()));
script.runInThisContext()(require, __filename, __dirname);

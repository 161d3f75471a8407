import { availableParallelism } from 'node:os';

const common = {
  roots: ['<rootDir>/test', '<rootDir>/src'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2023' } }] },
  // In jest's sandbox, each look at a global is a call into Node. Modules get these as arguments instead.
  sandboxInjectedGlobals: [
    'Array',
    'JSON',
    'Map',
    'Math',
    'Number',
    'Object',
    'RegExp',
    'Set',
    'String',
    'WeakMap',
  ],
};

export default {
  // A file's name decides its project. They start in this order, so that the short files fill the end.
  projects: [
    { ...common, displayName: 'slow', testRegex: '\\.slow\\.test\\.ts$' },
    {
      ...common,
      displayName: 'server',
      testRegex: '\\.server\\.test\\.ts$',
      globalSetup: '<rootDir>/test/support/global-setup.mjs',
    },
    { ...common, displayName: 'quick', testRegex: '(?<!\\.slow|\\.server)\\.test\\.ts$' },
  ],
  testSequencer: '<rootDir>/test/support/sequencer.mjs',
  // More workers than cores, since a test that waits for a server leaves its core idle.
  maxWorkers: availableParallelism() + 1,
  // Many tests start programs, and a busy machine is no reason to fail.
  testTimeout: 120_000,
  coverageProvider: 'v8',
  collectCoverageFrom: ['src/**/*.ts', '!src/**/*.d.ts'],
  coverageReporters: ['text-summary', 'lcov'],
};

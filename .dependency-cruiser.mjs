/** The parts of src/. Each imports only from those before it. Those up to servers are the library. */
const FOLDERS = [
  'base',
  'dns',
  'syntax',
  'pipeline',
  'servers',
  'inspect',
  'edit',
  'import',
  'host',
  'live',
  'editor',
  'cli',
];
/** The same within src/pipeline/. The files beside these folders join the stages. */
const STAGES = [
  'entries',
  'sections',
  'read',
  'generate',
  'merge',
  'model',
  'losses',
  'expand',
  'derive',
  'check',
  'render',
];
const LIBRARY = ['index', 'build'];

/** The modules of Node that do no I/O. Of `net`, eslint.config.mjs allows only the address parsers. */
const WITHOUT_IO = ['buffer', 'crypto', 'net', 'path', 'path/posix', 'timers/promises', 'url', 'util'];

const anyOf = (names) => `(?:${names.join('|')})`;
const after = (name, order) => order.slice(order.indexOf(name) + 1);

const inOrder = (parent, order) =>
  order.slice(0, -1).map((name) => ({
    name: `${name}-imports-only-what-comes-before-it`,
    from: { path: `^${parent}/${name}/` },
    to: { path: `^${parent}/${anyOf(after(name, order))}/` },
  }));

const rules = [
  { name: 'no-cycles', from: {}, to: { circular: true } },
  { name: 'imports-resolve', from: {}, to: { couldNotResolve: true, pathNot: '^#' } },
  ...inOrder('src', FOLDERS),
  ...inOrder('src/pipeline', STAGES),
  {
    name: 'library-ends-at-servers',
    from: { path: `^src/${anyOf(LIBRARY)}\\.ts$` },
    to: { path: `^src/${anyOf(after('servers', FOLDERS))}/` },
  },
  {
    name: 'servers-are-apart',
    from: { path: '^src/servers/([^/]+)/' },
    to: { path: '^src/servers/[^/]+/', pathNot: '^src/servers/(?:$1|common)/' },
  },
  {
    name: 'servers-are-reached-through-their-targets',
    from: { pathNot: '^src/servers/' },
    to: { path: '^src/servers/[^/]+/', pathNot: '^src/servers/common/' },
  },
  {
    name: 'commands-are-apart',
    from: { path: '^src/cli/([^/.]+)', pathNot: '^src/cli/main\\.ts$' },
    to: { path: '^src/cli/', pathNot: '^src/cli/(?:$1|common)[/.]' },
  },
  {
    // Signals and the checkout are those of the machine that nozone runs on.
    name: 'deploy-reaches-the-server-through-its-machine',
    from: { path: '^src/live/deploy/' },
    to: { path: '^src/host/', pathNot: '^src/host/(?:signals|git)\\.ts$' },
  },
  {
    name: 'only-host-does-io',
    from: { pathNot: ['^src/host/', '\\.d\\.ts$'] },
    to: { dependencyTypes: ['core'], pathNot: `^(?:node:)?${anyOf(WITHOUT_IO)}$` },
  },
  {
    // A rule on modules needs a count of dependents; unlike a rule on imports, it sees unused files too.
    name: 'folder-has-no-place-in-the-order',
    from: {},
    module: {
      path: '^src/',
      pathNot: [
        `^src/${anyOf(FOLDERS.filter((name) => name !== 'pipeline'))}/`,
        `^src/pipeline/(?:${anyOf(STAGES)}/|[^/]+$)`,
        `^src/(?:${anyOf(LIBRARY)}|[^/]+\\.d)\\.ts$`,
      ],
      numberOfDependentsLessThan: 100,
    },
  },
];

export default {
  forbidden: rules.map((rule) => ({ severity: 'error', ...rule })),
  options: {
    doNotFollow: { path: ['node_modules', '^\\.generated/'] },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['require', 'node', 'default'] },
  },
};

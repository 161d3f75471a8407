import { neutralEnvironment, nozone } from './cli';
import { outputOf, run } from './run';
import { scratch, writeFiles, type Files } from './scratch';

/** Keeps out the developer's own git settings, and those of a hook that runs the tests. */
export const gitEnvironment = {
  ...neutralEnvironment,
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => name.startsWith('GIT_'))
      .map((name) => [name, undefined]),
  ),
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export function workTree(root: string) {
  const options = { cwd: root, env: gitEnvironment };
  return {
    root,
    write: (files: Files) => writeFiles(root, files),
    git: (...args: string[]) => outputOf('git', args, options),
    commit: (...args: string[]) => run('git', ['commit', '--allow-empty', '-qm', 'change', ...args], options),
    nozone: (...args: string[]) => nozone(args, options),
  };
}

/** A new repository without commits, in which `files` are staged. */
export function repository(files: Files = {}) {
  const tree = workTree(scratch(files));
  tree.git('init', '-q', '--template=', '-b', 'main');
  tree.git('add', '-A');
  return tree;
}

/** A whole project in one file. It is valid if `machine` is web. */
export const projectWith = (machine: string) => `zones:
  site:
    domains: example.com
    dns: [a.example.net., b.example.net.]
    machines: {web: {ipv4: 192.0.2.1}}
    default: ${machine}
`;

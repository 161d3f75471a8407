import { command } from './common/command';

/** The command that yargs offers for this prints the script even when it is asked for help. */
export const completionCommand = command({
  usage: 'completion',
  summary: 'Print a completion script for bash or zsh, whichever $SHELL names',
  // People add the name of their shell, as other programs want.
  takesWords: true,
  flags: {},
  examples: {
    '$0 completion >> ~/.bashrc': 'Complete commands and flags in bash',
    '$0 completion >> ~/.zshrc': 'The same in zsh',
  },
  run(_, cli) {
    cli.showCompletionScript();
  },
});

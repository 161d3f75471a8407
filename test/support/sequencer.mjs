import DefaultSequencer from '@jest/test-sequencer';
import config from '../../jest.config.mjs';

const PROJECTS = config.projects.map(({ displayName }) => displayName);
const rank = ({ context }) => PROJECTS.indexOf(context.config.displayName.name);

/** Project by project. Within one, jest's own order stands: what failed, and then what took longest. */
export default class Sequencer extends DefaultSequencer {
  async sort(tests) {
    return (await super.sort(tests)).sort((a, b) => rank(a) - rank(b));
  }
}

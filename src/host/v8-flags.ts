// V8 is set up for a process that goes on for long. Much of what it optimizes and collects in a run of a
// second comes too late, and takes a core from the run. Results are the same either way.
import type { Source } from '../base/source';

/** Below this, loading `node:v8` costs more than it saves. */
const LEAST_BYTES = 65_536;
const FLAGS = [
  '--max-inlined-bytecode-size-cumulative=200',
  // Nearly all that is read stays in use. V8 still collects as the heap nears its limit.
  '--semi-space-growth-factor=16',
  '--heap-growing-percent=2000',
].join(' ');
/** Up to this, a run is too short to gain from most optimizing. */
const MOST_BYTES_OF_SHORT_RUN = 524_288;
const SHORT_RUN_FLAGS = `${FLAGS} --interrupt-budget=400000`;
/** The flags are those of Node 20's V8, and another would complain of them. */
const HAS_FLAGS = process.versions.v8.startsWith('11.');

/** Sets V8's flags once what is read from `source` shows how long the run will be. */
export function tuningV8(source: Source): Source {
  let total = 0;
  return {
    ...source,
    read(path) {
      const bytes = source.read(path);
      const wasSmall = total < LEAST_BYTES;
      total += bytes?.length ?? 0;
      if (HAS_FLAGS && wasSmall && total >= LEAST_BYTES)
        require('node:v8').setFlagsFromString(total <= MOST_BYTES_OF_SHORT_RUN ? SHORT_RUN_FLAGS : FLAGS);
      return bytes;
    },
  };
}

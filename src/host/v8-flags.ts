// V8 is set up for a process that goes on for long. Much of what it optimizes and collects in a run of a
// second comes too late, and takes a core from the run. Results are the same either way.
import type { Source } from '../base/source';

/** Each takes effect once so many bytes have been read. Below the first, loading `node:v8` costs more than it saves. */
const STAGES = [
  {
    bytes: 65_536,
    flags: [
      '--interrupt-budget=130000',
      '--always-sparkplug',
      // The optimizer is behind for most of the run, and catches up sooner if it inlines less.
      '--max-inlined-bytecode-size-cumulative=0',
      '--no-turbo-inline-array-builtins',
      '--no-turbo-loop-peeling',
      // A young generation that does not grow spares the run thousands of page faults.
      '--semi-space-growth-factor=1',
      '--no-parallel-scavenge',
      // Nearly all that is read stays in use. V8 still collects as the heap nears its limit.
      '--heap-growing-percent=2000',
    ],
  },
  {
    bytes: 4_194_304,
    flags: [
      '--interrupt-budget=67584',
      '--max-inlined-bytecode-size-cumulative=200',
      '--turbo-inline-array-builtins',
      '--semi-space-growth-factor=16',
      '--parallel-scavenge',
    ],
  },
];
/** The flags are those of Node 20's V8, and another would complain of them. */
const HAS_FLAGS = process.versions.v8.startsWith('11.');

/** Sets V8's flags as what is read from `source` shows how long the run will be. */
export function tuningV8(source: Source): Source {
  let total = 0;
  return {
    ...source,
    read(path) {
      const bytes = source.read(path);
      const before = total;
      total += bytes?.length ?? 0;
      for (const stage of HAS_FLAGS ? STAGES : [])
        if (before < stage.bytes && total >= stage.bytes)
          require('node:v8').setFlagsFromString(stage.flags.join(' '));
      return bytes;
    },
  };
}

import { NO_PROGRESS, type Progress, type Source } from '../../base/source';
import { diskSource } from '../../host/disk';
import { tuningV8 } from '../../host/v8-flags';
import { printable } from './terminal';

const QUIET_MS = 1000;
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** On a terminal, work that takes over a second gets a line of progress, which is gone when it ends. */
export async function withProgress<T>(
  work: (progress: Progress) => T | Promise<T>,
  stream: NodeJS.WriteStream = process.stderr,
): Promise<T> {
  if (!stream.isTTY || process.env.TERM === 'dumb') return work(NO_PROGRESS);
  let nextDraw = Date.now() + QUIET_MS;
  let shown = '';
  try {
    return await work((doing, done = 0, total = 1) => {
      if (Date.now() < nextDraw) return;
      nextDraw = Date.now() + REDRAW_MS;
      shown = printable(total > 1 ? `${doing}: ${done} of ${total}` : doing);
      stream.write(CLEAR_LINE + shown.slice(0, (stream.columns || 80) - 1));
    });
  } finally {
    if (shown !== '') stream.write(CLEAR_LINE);
  }
}

/** Gives `work` the working folder's files, and shows its progress. It must print nothing itself. */
export function onDisk<T>(work: (disk: Source) => T | Promise<T>): Promise<T> {
  return withProgress((progress) => work(tuningV8({ ...diskSource(process.cwd()), progress })));
}

const REPEAT_MS = 250;

/** A deploy mostly waits for other programs, so the last word is repeated until there is a new one. */
export function withSteadyProgress<T>(work: (progress: Progress) => T | Promise<T>): Promise<T> {
  return withProgress(async (progress) => {
    let last: Parameters<Progress> | undefined;
    const timer = setInterval(() => {
      if (last) progress(...last);
    }, REPEAT_MS);
    try {
      return await work((...news) => {
        last = news;
        progress(...news);
      });
    } finally {
      clearInterval(timer);
    }
  });
}

// The servers that a command works on, and the opening of each: its connection, its lock and its site.
import { EnvironmentError } from '../../base/errors';
import { MissingProgram, type Machine } from '../../base/machine';
import type { Layout } from '../../pipeline/target';
import { insideChroot } from '../deploy/relocated';
import { distinctFolders, openSite, withSite, type DeploySite, type SiteOptions } from '../deploy/site';

/** Holds something for as long as the work takes. */
type Scope<T> = (work: (value: T) => Promise<void>) => Promise<void>;

/** Only `changing` takes the lock. `reading` writes nothing, not even a stand-in for a lost nozone.conf. */
export type Purpose = 'changing' | 'planning' | 'reading';

export interface Member {
  /** Undefined for the one server that flags name. */
  readonly name: string | undefined;
  readonly layout: Layout;
  readonly site: Omit<SiteOptions, 'machine'>;
  /** Undefined for a server that only takes questions. */
  readonly connect: Scope<Machine> | undefined;
}

export function isPrimary({ layout }: Member): boolean {
  return layout.role === 'primary';
}

/** Keeps any number of sites open, until `close`. */
export class OpenSites {
  private readonly exits: (() => Promise<void>)[] = [];

  /** `here` is the machine that nozone runs on. */
  constructor(private readonly here: Machine) {}

  async open(member: Member, connect: Scope<Machine>, purpose: Purpose): Promise<DeploySite> {
    const { root, folders } = member.site;
    const reached = withDigOf(this.here, await this.enter(connect));
    const machine = root === undefined ? reached : insideChroot(reached, root);
    // A secondary's zone files are its own.
    const own = isPrimary(member) ? folders : { conf: folders.conf, data: folders.conf };
    if (purpose === 'reading') return openSite({ ...member.site, folders: own, machine });
    if (purpose === 'changing')
      await this.enter<undefined>((work) => machine.withLock(distinctFolders(own), () => work(undefined)));
    return this.enter<DeploySite>((work) =>
      withSite({ ...member.site, folders: own, machine }, (site) => site.then(work)),
    );
  }

  /** A connection that is lost has let go of all that it held. */
  async close(): Promise<void> {
    for (const exit of this.exits.splice(0).reverse()) {
      await exit().catch((error: unknown) => {
        if (!(error instanceof EnvironmentError)) throw error;
      });
    }
  }

  private enter<T>(scope: Scope<T>): Promise<T> {
    return new Promise((entered, failed) => {
      const ended: Promise<void> = scope(
        (value) =>
          new Promise((leave) => {
            this.exits.push(() => {
              leave();
              return ended;
            });
            entered(value);
          }),
      );
      ended.catch(failed);
    });
  }
}

/** Neither NSD nor Knot comes with dig, so a server that lacks it is asked from here. */
function withDigOf(here: Machine, machine: Machine): Machine {
  let hasDig = true;
  return {
    userId: machine.userId,
    ownNames: machine.ownNames,
    temporaryFolder: machine.temporaryFolder,
    read: (requests) => machine.read(requests),
    install: (batch) => machine.install(batch),
    withLock: (folders, work) => machine.withLock(folders, work),
    wait: (milliseconds) => machine.wait(milliseconds),
    now: () => machine.now(),
    async run(programs, scratch) {
      if (scratch || !programs.every(({ words }) => words[0] === 'dig'))
        return machine.run(programs, scratch);
      try {
        if (hasDig) return await machine.run(programs);
      } catch (error) {
        if (!(error instanceof MissingProgram)) throw error;
        hasDig = false;
      }
      return here.run(programs);
    },
  };
}

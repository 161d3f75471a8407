// The project's servers, for the commands that compare them with it.
import { localMachine } from '../../host/machine';
import { isPrimary, OpenSites } from '../../live/fleet/members';
import { readingOf } from '../../live/fleet/reading';
import { deployRecordsOn } from '../../live/verify/deploy-records';
import type { ComparedServer } from '../../live/verify/verifier';
import type { Compiled } from '../../pipeline/compile';
import { isServerTrouble } from '../../servers/common/control-program';
import { memberOf } from './members';
import { chosenServers } from './servers';

export interface ServerChoice {
  readonly on?: readonly string[] | undefined;
  readonly ssh?: readonly string[] | undefined;
}

/** Reads each server on its own machine. One that cannot be read there is left to be asked from here. */
export async function serversToCompare(
  compiled: Compiled,
  { on, ssh }: ServerChoice,
  cwd: string,
): Promise<ComparedServer[]> {
  const servers = await Promise.all(
    chosenServers(compiled.project, on).map(async (server): Promise<ComparedServer> => {
      const { name, address } = server;
      const member = memberOf(server, compiled, ssh, cwd);
      // A secondary that reads no catalogs, or is somebody else's, need not have them.
      const lacksCatalogs =
        server.role === 'secondary' && !(member.connect && member.layout.target.readsCatalogs);
      if (!member.connect) return { name, address, lacksCatalogs };
      const sites = new OpenSites(localMachine());
      try {
        const site = await sites.open(member, member.connect, 'reading');
        const reading = await readingOf(member, site, compiled.zones);
        const deployed = isPrimary(member) ? await deployRecordsOn(site, compiled.zones) : undefined;
        return { name, address, lacksCatalogs, reading, deployed };
      } catch (error) {
        if (!isServerTrouble(error)) throw error;
        return {
          name,
          address,
          lacksCatalogs,
          remark: `${name} was only asked from here: ${error.message}.`,
        };
      } finally {
        await sites.close();
      }
    }),
  );
  // A secondary has what was deployed to its primary.
  const ofPrimary = servers.find(({ deployed }) => deployed)?.deployed;
  return servers.map((server) => ({ ...server, deployed: server.deployed ?? ofPrimary }));
}

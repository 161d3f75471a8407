import { provideServers } from '../../scripts/lib/servers.mjs';

// A test sees only a copy of process.env. This runs outside that sandbox, so child processes inherit it too.
export default async function putServersOnPath() {
  const { path, versions, missingServers } = await provideServers(process.env.NOZONE_SERVERS);
  process.env.PATH = path;
  process.env.NOZONE_SERVER_VERSIONS = JSON.stringify(versions);
  process.env.NOZONE_MISSING_SERVERS = missingServers.join(',');
}

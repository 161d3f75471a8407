// `ds`: the DS records for the keys that are served, and whether to publish them yet.
import { closest, quote, series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import { dsMatches } from '../../dns/dnssec';
import { withoutFinalDot, type Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import type { ServerAddress } from '../../dns/server-address';
import { parseDomain } from '../../dns/typed-name';
import { zoneName } from '../../dns/zone-id';
import type { NewDs } from '../../edit/ds';
import { parseServer } from '../../host/server-address';
import { readinessOf, type Sighting } from '../../live/chain/readiness';
import { sightingsOn, type AskedServer } from '../../live/chain/sightings';
import { KeyRing } from '../../live/verify/keys';
import { compile, type Compiled } from '../../pipeline/compile';
import { primaryProfilesOf } from '../../pipeline/layout';
import { delegationOf, isSigned } from '../../pipeline/model/chain';
import type { Zone } from '../../pipeline/model/zone';
import { describeServer } from '../../servers/common/dig';
import { driverOf, TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { asArgument, choice, KEY_FLAG, PROJECT_FLAGS, repeatable, single } from '../common/flags';
import { SSH_FLAG } from '../common/machines';
import { memberOf } from '../common/members';
import { onDisk } from '../common/progress';
import { projectConfigs, viewNamed } from '../common/project';
import type { ServerChoice } from '../common/readings';
import { verdictOn } from '../common/report';
import { chosenServers, ON_FLAG } from '../common/servers';
import { report, type Finding } from './report';
import { writeDs, type Written } from './write';

export const dsCommand = command({
  usage: 'ds [DOMAIN...]',
  summary: 'Print the DS records for the keys that are served, and whether to publish them yet',
  takesWords: true,
  flags: {
    ...PROJECT_FLAGS,
    server: repeatable('server', "HOST[:PORT] to ask (repeatable); by default, the project's"),
    on: ON_FLAG,
    ssh: SSH_FLAG,
    view: single('view', 'Only the zones of this view', String),
    key: KEY_FLAG,
    write: { type: 'boolean', describe: 'Put those that are safe into their parents in the project' },
    force: { type: 'boolean', describe: 'With --write, also those that are not safe yet' },
    format: choice('format', 'How to print them', ['text', 'json']),
  } as const,
  examples: {
    '$0 ds example.com': 'What to give the registrar',
    '$0 ds --write': 'Give each parent in the project the DS records of its children',
  },
  async run({ _: words, config, server, on, ssh, view, key, write, force, format }) {
    if (server && on)
      throw new EnvironmentError('--on and --server each name what to ask', 'give one of them');
    if (force && !write) throw new EnvironmentError('--force is for --write', 'add --write, or leave it out');
    const { cwd, configs, compiled } = await onDisk((disk) => {
      const found = projectConfigs(disk, config);
      return { cwd: disk.cwd, configs: found, compiled: compile(disk, { configs: found }, TARGETS) };
    });
    if (compiled.collector.hasErrors()) {
      report([], { ...verdictOn(compiled, {}), files: [], remarks: [] }, format === 'json');
      return;
    }
    const domains = words.slice(1).map((word) => domainNamed(compiled, String(word)));
    const zones = zonesMeant(compiled, domains, view);
    const servers = serversMeant(compiled, { addresses: server?.map(parseServer), on, ssh }, cwd);
    const keys = new KeyRing(compiled.server, key ?? []);
    const request = { compiled, zones: zones.filter(isSigned), keys, isViewGiven: view !== undefined };
    const sightings = await Promise.all(servers.map((one) => sightingsOn(one, request)));
    const findings = zones.map((zone) =>
      findingOn(
        zone,
        compiled,
        sightings.flatMap((all) => all.get(zone) ?? []),
      ),
    );

    const outside = write && domains.length > 0 && findings.find(({ delegation }) => !delegation);
    if (outside) {
      throw new EnvironmentError(
        `no zone of the project delegates ${zoneName(outside.zone)}`,
        'leave out --write, and give the DS to the registrar; for a parent in the project, add delegate: true',
      );
    }
    const wanted = findings.flatMap(({ state, delegation, ds, isInParent }): NewDs[] =>
      write && delegation && !isInParent && ds.length > 0 && (force || state === 'safe')
        ? [{ ...delegation, ds }]
        : [],
    );
    const written = wanted.length > 0 ? await writeDs(cwd, configs, compiled, wanted) : NOT_WRITTEN;
    const saved = (one: Finding): boolean => written.ok && wanted.some(({ ds }) => ds === one.ds);
    const left = compiled.project.servers.filter(({ name }) => !servers.some((one) => one.name === name));
    const remarks = [
      ...keys.remarks,
      ...(on && left.length > 0
        ? [
            `This says nothing of ${series(
              left.map(({ name }) => name),
              'and',
            )}.`,
          ]
        : []),
      ...written.remarks,
      ...written.files.map((file) => `Wrote ${file}. Deploy it next.`),
      ...(write && written.files.length === 0 ? ['Nothing was written.'] : []),
    ];
    // With --write, a domain that has no parent here is only shown.
    const counts = (one: Finding): boolean => !write || (one.delegation !== undefined && !saved(one));
    const shown = findings.map((one) => ({
      ...one,
      isInParent: one.isInParent || saved(one),
      counts: counts(one),
    }));
    report(shown, { ...written, remarks }, format === 'json');
  },
});

const NOT_WRITTEN: Written = { ok: true, diagnostics: [], files: [], remarks: [] };

function domainNamed({ zones }: Compiled, word: string): Name {
  const domain = asArgument(parseDomain)(word);
  if (zones.some((zone) => zone.domain === domain)) return domain;
  const meant = closest(
    domain,
    zones.map((zone) => zone.domain),
  );
  throw new EnvironmentError(
    `the project has no domain ${quote(withoutFinalDot(domain))}`,
    meant === undefined
      ? 'name one that it lists under domains'
      : `did you mean ${quote(withoutFinalDot(meant))}?`,
  );
}

/** Of a domain that some views sign, only their copies. */
function zonesMeant({ zones, server }: Compiled, domains: readonly Name[], view: string | undefined): Zone[] {
  if (view !== undefined) viewNamed(server.views, view);
  const inView = zones.filter((zone) => view === undefined || zone.view === view);
  if (domains.length === 0) {
    if (inView.some(isSigned)) return inView.filter(isSigned);
    throw new EnvironmentError('no domain is signed', 'give a zone dnssec: true, and deploy it');
  }
  return [...new Set(domains)].flatMap((domain) => {
    const copies = inView.filter((zone) => zone.domain === domain);
    if (copies.length === 0)
      throw new EnvironmentError(
        `the view has no domain ${quote(withoutFinalDot(domain))}`,
        'leave out --view',
      );
    return copies.some(isSigned) ? copies.filter(isSigned) : copies;
  });
}

function serversMeant(
  compiled: Compiled,
  { addresses, on, ssh }: ServerChoice & { readonly addresses: readonly ServerAddress[] | undefined },
  cwd: string,
): AskedServer[] {
  const { project } = compiled;
  const chosen = addresses ? [] : chosenServers(project, on);
  if (chosen.length > 0)
    return chosen.map((one) => ({
      name: one.name,
      address: one.address,
      member: memberOf(one, compiled, ssh, cwd),
    }));
  const own = project.deploy.get('server');
  const asked = addresses ?? (own && [parseServer(own.value)]);
  if (!asked)
    throw new EnvironmentError(
      'there is no server to ask',
      'give --server HOST[:PORT], or list the servers in the project',
    );
  return asked.map((address) => ({ name: describeServer(address), address }));
}

function findingOn(zone: Zone, { namespaces, project }: Compiled, sightings: readonly Sighting[]): Finding {
  const delegation = delegationOf(
    zone,
    must(
      namespaces.find(({ view }) => view === zone.view),
      'the view of a zone',
    ),
  );
  const published = delegation?.ds.map(({ data }) => data) ?? [];
  const withdrawsCds = primaryProfilesOf(project, TARGETS).every(
    ({ target }) => driverOf(target).withdrawsCds,
  );
  const readiness = readinessOf(zone, sightings, Date.now() / 1000, withdrawsCds);
  const { keys } = readiness;
  const matches = (ds: Rdata, key: Rdata): boolean => dsMatches(ds, zone.domain, key);
  const isInParent =
    keys.length > 0 &&
    keys.every((key) => published.some((ds) => matches(ds, key))) &&
    published.every((ds) => keys.some((key) => matches(ds, key)));
  return { ...readiness, zone, delegation, isInParent };
}

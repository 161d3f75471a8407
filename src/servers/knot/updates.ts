// Changes to a dynamic zone, as transactions of knotc. That needs no key, and Knot holds others' updates meanwhile.
import { absolute, type Name } from '../../dns/name';
import { absoluteText, type Rdata } from '../../dns/rdata';
import { SOA_SERIAL_FIELD } from '../../dns/serial';
import { inParts, type RRsetUpdate } from '../../dns/update';

/**
 * Its arguments are the zone and the control command, and it reads one change from each line. An open transaction
 * blocks every update, so a shell runs it whole: that ends it even if nozone is killed, or its input breaks off.
 * knotc 3.4 fails if nobody reads its `OK`, so only a failure is passed on.
 * knotc's own way of reading commands goes on after an error, and eats quotes.
 */
const SCRIPT = `
trap '' HUP INT PIPE TERM
zone=$1
shift
quietly() { said=$("$@" 2>&1) || { printf '%s\\n' "$said"; return 1; }; }
quietly "$@" zone-begin "$zone" || exit
while read -r verb owner ttl type rdata; do
  case $verb in
    unset) quietly "$@" zone-unset "$zone" "$owner" "$type" "$rdata" ;;
    set) quietly "$@" zone-set "$zone" "$owner" "$ttl" "$type" "$rdata" ;;
    soa)
      serial=$("$@" zone-get "$zone" "$owner" SOA | { read -r _ _ _ _ _ _ serial _ && echo "$serial"; }) &&
      quietly "$@" zone-set "$zone" "$owner" "$ttl" SOA "\${rdata%% = *} $(((serial + 1) % 4294967296)) \${rdata##* = }" ;;
    commit) quietly "$@" zone-commit "$zone" && exit ;;
  esac < /dev/null || break
done
"$@" zone-abort "$zone" > /dev/null
exit 1
`;

/** Each change takes a process, and others' updates must not wait so long that they time out. */
const MOST_CHANGES = 200;

/** To be run in order. `control` is knotc with its options. */
export function transactionCommands(
  control: readonly string[],
  domain: Name,
  updates: readonly RRsetUpdate[],
): { words: string[]; input: string }[] {
  const changesOf = ({ remove, add, retime }: RRsetUpdate): number =>
    remove.length + add.length + 2 * retime.length;
  return inParts(updates, changesOf, MOST_CHANGES).map((part) => ({
    words: ['sh', '-c', SCRIPT, 'sh', domain, ...control],
    input: inputOf(domain, part),
  }));
}

function inputOf(domain: Name, updates: readonly RRsetUpdate[]): string {
  const lines = (verb: string, { edit, ttl }: RRsetUpdate, all: readonly Rdata[]): string[] =>
    all.map(
      (data) => `${verb} ${absolute(edit.owner, domain)} ${ttl} ${edit.type} ${absoluteText(data, domain)}\n`,
    );
  const others = updates.filter(({ edit }) => edit.type !== 'SOA');
  const soa = updates.filter(({ edit }) => edit.type === 'SOA');
  const withoutSerial = (data: Rdata): Rdata => ({
    ...data,
    fields: data.fields.with(SOA_SERIAL_FIELD, '='),
  });
  const changes = [
    ...others.flatMap((update) => lines('unset', update, [...update.remove, ...update.retime])),
    ...others.flatMap((update) => lines('set', update, [...update.add, ...update.retime])),
    ...soa.flatMap((update) => lines('soa', update, [...update.add, ...update.retime].map(withoutSerial))),
  ];
  return `${changes.join('')}commit\n`;
}

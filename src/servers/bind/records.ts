// The records that named does not load, by version. What the types' own fields forbid is in dns/types.
import { attempt, Invalid } from '../../base/errors';
import { MAX_UINT16 } from '../../dns/integer';
import { absolute, APEX, labelsOf, withAncestors } from '../../dns/name';
import { fieldAt, targetName, type Rdata } from '../../dns/rdata';
import { parseBase64 } from '../../dns/types/binary-kinds';
import { Wire } from '../../dns/types/wire';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { wordOf } from '../../syntax/named-conf/syntax';
import { isYes } from '../../syntax/named-conf/values';
import { parametersOf, type RefusedRecords } from '../common/refused-records';

const NEW = ['9.20'];
const HTTP_PROTOCOLS = ['h2', 'h2c', 'h3', 'http/0.9', 'http/1.0', 'http/1.1'];
const OID_TAG = 6;

/** For a check that named makes unless it is told not to. */
function makes(check: string, { options }: Zone): boolean {
  const option = options.statements.get(check) ?? options.outer.get(check);
  return !option || isYes(wordOf(option, 1));
}

/** RFC 9461: `_dns` or `_PORT._dns`, in front of any name. */
function isDnsService({ owner }: BuiltRecord, { domain }: Zone): boolean {
  const match = /^(?:_(0|[1-9]\d*)\.)?_dns\./.exec(absolute(owner, domain));
  return match !== null && Number(match[1] ?? 0) <= MAX_UINT16;
}

function svcb(what: string, hint: string, fits: NonNullable<RefusedRecords['fits']>): RefusedRecords {
  return {
    types: ['SVCB'],
    by: NEW,
    what,
    hint: `${hint}, or lift the check with named: {check-svcb: no}`,
    fits: (data, record, zone) => makes('check-svcb', zone) && fits(data, record, zone),
  };
}

function lacksDohPath(data: Rdata): boolean {
  const parameters = parametersOf(data);
  const protocols = parameters.get('alpn')?.split(',') ?? [];
  return protocols.some((protocol) => HTTP_PROTOCOLS.includes(protocol)) && !parameters.has('key7');
}

/** RFC 4034, A.1.1: a private algorithm's key or signature starts with its name, or its counted OID. */
function lacksAlgorithmName(algorithm: string | undefined, base64: string | undefined): boolean {
  if (base64 === undefined || (algorithm !== '253' && algorithm !== '254')) return false;
  const wire = new Wire(parseBase64(base64));
  const isNamed = attempt(
    () => (algorithm === '253' ? Boolean(wire.name()) : isOid(wire.counted())),
    undefined,
  );
  return isNamed instanceof Invalid || !isNamed;
}

function isOid(der: string): boolean {
  const [tag, length, ...body] = Buffer.from(der, 'latin1');
  return tag === OID_TAG && length === body.length && (body.at(-1) ?? 0x80) < 0x80;
}

/** named looks at nothing below a delegation or a DNAME. */
function isStrayDs({ owner }: BuiltRecord, { content }: Zone): boolean {
  const has = (name: string, type: string): boolean => content.find(name, type).length > 0;
  return !withAncestors(owner).some(
    (name) => (name !== APEX && has(name, 'NS')) || (name !== owner && has(name, 'DNAME')),
  );
}

const PRIVATE_ALGORITHM = {
  by: NEW,
  inTransfers: true,
  what: 'of a private algorithm whose data does not start with its name or OID',
  hint: 'check the number of the algorithm, and copy the record again',
} as const;

// prettier-ignore
export const REFUSED_BY_BIND: readonly RefusedRecords[] = [
  svcb('that have the priority 0 and parameters', 'remove the parameters or raise the priority',
    ({ fields }) => fields[0] === '0' && fields.length > 2),
  svcb('for a DNS server that have no alpn', 'add its protocols, as alpn=dot',
    (data, record, zone) => isDnsService(record, zone) && !parametersOf(data).has('alpn')),
  svcb('for a DNS server that offer HTTP without dohpath', 'add dohpath=/dns-query{?dns}',
    (data, record, zone) => isDnsService(record, zone) && lacksDohPath(data)),
  {
    types: ['DS'], by: NEW, hasOwnWarning: true, what: 'at a name that is not delegated', hint: 'add the NS records of the child, or remove it',
    fits: (_, record, zone) => makes('check-integrity', zone) && isStrayDs(record, zone),
  },
  {
    types: ['URI'], by: NEW, inTransfers: true, what: 'whose target is empty', hint: 'give the URI',
    fits: ({ fields }) => fields[2] === '""',
  },
  {
    ...PRIVATE_ALGORITHM, types: ['DNSKEY', 'CDNSKEY', 'KEY', 'RKEY'],
    fits: ({ fields }) => lacksAlgorithmName(fields[2], fields[3]),
  },
  { ...PRIVATE_ALGORITHM, types: ['RRSIG', 'SIG'], fits: ({ fields }) => lacksAlgorithmName(fields[1], fields[8]) },
  // The length of a relative signer is known only once there is a domain.
  {
    types: ['RRSIG'], by: ['9.18', '9.20'], what: 'whose signer is longer than the signed name',
    hint: 'correct the signer, or the number of labels',
    fits: (data, _, { domain }) => labelsOf(absolute(targetName(data), domain)).length > Number(fieldAt(data, 2)),
  },
];

// CAA (RFC 8659), and TLSA and SMIMEA (RFC 6698, RFC 8162).
import { closest, count, quote, series } from '../../../base/diagnostics/wording';
import { derSequence } from '../../../dns/der';
import { unescapeBytes } from '../../../dns/escapes';
import { fieldAt, type Rdata } from '../../../dns/rdata';
import type { Zone } from '../../model/zone';
import type { Finding } from '../rule';

interface CaaProperty {
  readonly accepts: (value: string) => boolean;
  readonly hint: string;
}

const CRITICAL = 128;
const LABEL = /^[a-z\d](?:[a-z\d-]*[a-z\d])?$/i;
const PARAMETER = /^[a-z\d][a-z\d-]*[ \t]*=[ \t]*[!-~]*$/i;

function isIssuer(value: string): boolean {
  const [domain = '', ...parameters] = value.split(';').map((part) => part.trim());
  if (domain !== '' && !domain.split('.').every((label) => LABEL.test(label))) return false;
  return parameters.join(';') === '' || parameters.every((parameter) => PARAMETER.test(parameter));
}

function matching(pattern: RegExp, hint: string): CaaProperty {
  return { accepts: (value) => pattern.test(value), hint };
}

const ISSUER: CaaProperty = {
  accepts: isIssuer,
  hint: 'write the domain of one authority, without a final dot, then any "; key=value"; or ";" to allow none',
};

const CAA_PROPERTIES = new Map<string, CaaProperty>([
  ['issue', ISSUER],
  ['issuewild', ISSUER],
  ['issuemail', ISSUER],
  ['issuevmc', ISSUER],
  [
    'iodef',
    matching(/^(?:mailto:[^\s@]+@|https?:\/\/)\S+$/i, 'write a URL that starts with mailto: or https://'),
  ],
  ['contactemail', matching(/^[^\s@:]+@[^\s@]+$/, 'write one address, without mailto:')],
  ['contactphone', matching(/^\+[\d ().-]+$/, 'write + and the number, with its country code')],
]);

export function checkCaa(zone: Zone): void {
  for (const { data, at } of zone.content.ofType('CAA')) {
    const fault = caaFault(data);
    if (fault) zone.report({ rule: 'caa', at, ...fault });
  }
}

function caaFault(rdata: Rdata): Finding | undefined {
  const [flags, tag, value] = [fieldAt(rdata, 0), fieldAt(rdata, 1), fieldAt(rdata, 2).slice(1, -1)];
  const property = CAA_PROPERTIES.get(tag.toLowerCase());
  if (!property) {
    const effect = Number(flags) >= CRITICAL ? 'as it is critical, they refuse to issue' : 'they ignore it';
    const meant = closest(tag, CAA_PROPERTIES.keys());
    return {
      message: `authorities do not know the CAA tag ${quote(tag)}, and ${effect}`,
      hint: meant ? `did you mean ${quote(meant)}?` : `use ${series([...CAA_PROPERTIES.keys()], 'or')}`,
      meant,
    };
  }
  if (flags !== '0' && Number(flags) !== CRITICAL)
    return {
      message: `the CAA flags ${flags} have no meaning`,
      hint: `write 0, or ${CRITICAL} for critical`,
    };
  if (property.accepts(unescapeBytes(value))) return undefined;
  const effect = property === ISSUER ? ', so it allows no authority' : '';
  return { message: `${quote(value)} is not a value for ${tag}${effect}`, hint: property.hint };
}

const PRIVATE_USE = 255;
const WHOLE_DATA = '0';
const NUMBERED_FIELDS = [
  { name: 'certificate usage', most: 3 },
  { name: 'selector', most: 1 },
  { name: 'matching type', most: 2 },
];
const HASHES = new Map([
  ['1', { name: 'SHA-256', bytes: 32 }],
  ['2', { name: 'SHA-512', bytes: 64 }],
]);

export function checkAssociations(zone: Zone): void {
  for (const { data, at } of [...zone.content.ofType('TLSA'), ...zone.content.ofType('SMIMEA')]) {
    const fault = associationFault(data);
    if (fault) zone.report({ rule: 'tlsa', at, ...fault });
  }
}

function associationFault(rdata: Rdata): Finding | undefined {
  for (const [index, { name, most }] of NUMBERED_FIELDS.entries()) {
    const value = Number(fieldAt(rdata, index));
    if (value <= most || value === PRIVATE_USE) continue;
    return {
      message: `${name} ${value} has no meaning, so clients cannot use this record`,
      hint: `write a number from 0 to ${most}; the usual three are 3 1 1`,
    };
  }
  const [matchingType, digits] = [fieldAt(rdata, 2), fieldAt(rdata, 3)];
  if (matchingType === WHOLE_DATA && !derSequence(Buffer.from(digits, 'hex'))) {
    return {
      message: 'matching type 0 takes a whole certificate or key, and this is neither',
      hint: 'for a digest, write matching type 1 (SHA-256) or 2 (SHA-512)',
    };
  }
  const hash = HASHES.get(matchingType);
  if (!hash || digits.length === 2 * hash.bytes) return undefined;
  return {
    message: `this digest has ${count(digits.length / 2, 'byte')}, but matching type ${matchingType} is ${hash.name}, of ${hash.bytes}`,
    hint: `write all ${2 * hash.bytes} hex digits, or correct the matching type`,
  };
}

// RFC 9460: the fields of SVCB and HTTPS.
import { Invalid } from '../../base/errors';
import { quoteBytes, unescapeBytes } from '../escapes';
import { host } from './basic-kinds';
import { type RdataBuilder, optional, type FieldKind } from './builder';
import { ALPN, keyName, keysIn, MANDATORY, NO_DEFAULT_ALPN, parseKey, serviceKey } from './svcb-keys';
import { malformed } from './wire';

const HEADER_BYTES = 4;

interface Parameter {
  readonly code: number;
  readonly bytes: string;
  readonly text: string;
}

/** At priority 0 the record is an alias, whose target need not be a host name. */
export const serviceTarget: FieldKind = {
  read: (draft) => {
    draft.addName(draft.word().text, draft.numberAt(0) === 0 ? 'target' : 'host');
  },
  decode: host.decode,
};

function takeParameter(draft: RdataBuilder): Parameter {
  const word = draft.bare();
  const [key = ''] = word.split('=', 1);
  const code = parseKey(key);
  const hasQuotedValue = word === `${key}=` && draft.next?.quoted && draft.next.joined;
  const written = hasQuotedValue ? draft.word().text : word.slice(key.length + 1);
  const { name, encode, print } = serviceKey(code);
  const bytes = key === name ? encode(written) : unescapeBytes(written);
  const value = print(bytes);
  return { code, bytes, text: value === '' ? keyName(code) : `${keyName(code)}=${value}` };
}

function checkTogether(parameters: ReadonlyMap<number, Parameter>): void {
  if (parameters.has(NO_DEFAULT_ALPN) && !parameters.has(ALPN)) {
    throw new Invalid(
      'no-default-alpn leaves no protocol',
      'add alpn, as alpn=h2, or remove no-default-alpn',
    );
  }
  const mandatory = parameters.get(MANDATORY);
  const absent = mandatory && keysIn(mandatory.bytes).find((code) => !parameters.has(code));
  if (absent !== undefined) {
    throw new Invalid(
      `mandatory lists ${serviceKey(absent).name}, which the record does not have`,
      'add that key, or take it off the list',
    );
  }
}

export const serviceParameters = optional({
  read(draft) {
    const parameters = new Map<number, Parameter>();
    while (draft.next) {
      const parameter = takeParameter(draft);
      if (parameters.has(parameter.code)) {
        throw new Invalid(`${serviceKey(parameter.code).name} is given twice`, 'give each key once');
      }
      parameters.set(parameter.code, parameter);
    }
    checkTogether(parameters);
    for (const { text, bytes } of [...parameters.values()].sort((a, b) => a.code - b.code)) {
      draft.add(text, HEADER_BYTES + bytes.length);
    }
  },
  decode(wire) {
    let previous = -1;
    return wire.untilEnd(() => {
      const code = wire.uint(2);
      if (code <= previous) throw malformed('the keys are not in rising order');
      previous = code;
      return `key${code}=${quoteBytes(wire.take(wire.uint(2)))}`;
    });
  },
});

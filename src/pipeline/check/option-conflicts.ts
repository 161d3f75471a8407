// Options that are each well-formed, and that named refuses together.
import type { Place } from '../../base/file';
import { bodyOf } from '../../syntax/named-conf/syntax';
import { hasOptions, isSignedInline, optionOf, settingOf, signingOf } from '../model/options';
import type { Zone } from '../model/zone';

const DECIDED_BY_POLICY = [
  'dnssec-dnskey-kskonly',
  'dnssec-secure-to-insecure',
  'dnssec-update-mode',
  'update-check-ksk',
];
/** named refuses these even beside `dnssec-policy none`. */
const SIGNATURE_TIMES = ['dnskey-sig-validity', 'sig-validity-interval'];

export function checkOptionsAgree({ options, report }: Zone): void {
  if (!hasOptions(options) || options.isInDoubt) return;
  const { statements, dnssec } = options;
  const signing = signingOf(options);
  const hasPolicy = signing?.policy !== undefined;
  const placeOfOption = (keyword: string): Place | undefined =>
    (keyword === 'dnssec-policy' ? dnssec?.at : undefined) ?? optionOf(options, keyword);
  const refuse = (keyword: string, message: string, hint: string, rival = ''): void => {
    const [at, other] = [placeOfOption(keyword), placeOfOption(rival)];
    const notes = other ? [{ at: other, message: `${rival} is set here` }] : [];
    if (at) report({ rule: 'server-option', at, message, hint, notes });
  };
  const refuseBeside = (keyword: string, rival: string): void => {
    if (!statements.has(keyword)) return;
    const hint = `keep one of the two; ${keyword}: null removes an inherited one`;
    refuse(keyword, `named refuses ${keyword} beside ${rival}`, hint, rival);
  };

  if (statements.has('update-policy')) refuseBeside('allow-update', 'update-policy');

  if (statements.has('dnssec-policy') || hasPolicy)
    for (const keyword of SIGNATURE_TIMES) refuseBeside(keyword, 'dnssec-policy');
  if (hasPolicy) {
    for (const keyword of DECIDED_BY_POLICY) refuseBeside(keyword, 'dnssec-policy');
    if (settingOf(options, 'auto-dnssec') !== 'off') refuseBeside('auto-dnssec', 'dnssec-policy');
  }
  if (signing && !options.isDynamic && !isSignedInline(options)) {
    const signer = hasPolicy ? 'dnssec-policy' : 'auto-dnssec';
    refuse(
      signer,
      `named refuses ${signer} for a zone that takes no updates and is not signed inline`,
      statements.has(signer)
        ? 'add inline-signing: yes'
        : 'remove it, and give dnssec to the zones that are to be signed: from here it reaches them all',
    );
  }

  if (!statements.has('forwarders'))
    refuse('forward', 'named refuses forward without forwarders', 'add forwarders, or remove it');
  const agents = statements.get('parental-agents');
  if (agents && bodyOf(agents).length === 0)
    refuse(
      'parental-agents',
      'named refuses an empty list of parental-agents',
      'name a server, or remove it',
    );
  if (settingOf(options, 'masterfile-format') === 'raw') {
    refuse(
      'masterfile-format',
      'nozone writes text, which named would then not load',
      'remove it: a secondary keeps its copy raw by default',
    );
  }
}

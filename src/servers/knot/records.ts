// The records that Knot's zone scanner does not take, by version.
import { fieldAt } from '../../dns/rdata';
import { GENERIC_MARK } from '../../dns/types/binary-kinds';
import {
  keyless,
  keyWithoutAlgorithm,
  parametersOf,
  unreadTypes,
  type RefusedRecords,
} from '../common/refused-records';

const BOTH = ['3.2', '3.4'];
/** Knot reads base32 in groups of eight digits, and a zone file has no padding. */
const BASE32_GROUP = 8;

export const REFUSED_BY_KNOT: readonly RefusedRecords[] = [
  unreadTypes(`A6 AMTRELAY ATMA AVC BRID DLV DOA DSYNC EID GID GPOS HHIT HIP ISDN MB MG MR NIMLOC NINFO NSAP
    NSAP-PTR NULL NXT PX RESINFO RKEY SIG SINK TA TALINK UID UINFO UNSPEC WKS X25`),
  unreadTypes('WALLET', ['3.2']),
  ...keyless(),
  keyWithoutAlgorithm(BOTH),
  {
    types: ['LOC'],
    what: 'of an unknown version',
    hint: 'write it as a place',
    fits: ({ fields }) => fields[0] === GENERIC_MARK,
  },
  {
    types: ['SVCB', 'HTTPS'],
    by: BOTH,
    what: 'whose ech is empty',
    hint: 'remove ech, or give it its value',
    fits: (data) => parametersOf(data).get('ech') === '',
  },
  {
    types: ['NSEC3'],
    by: BOTH,
    what: 'whose hash is not a multiple of 5 bytes',
    hint: 'use SHA-1, which is the hash algorithm 1',
    fits: (data) => fieldAt(data, 4).length % BASE32_GROUP !== 0,
  },
];

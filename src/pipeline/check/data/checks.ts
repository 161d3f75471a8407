import type { Check } from '../rule';
import { checkDigests } from './algorithms';
import { checkAssociations, checkCaa } from './certificates';
import { checkDkim } from './dkim';
import { checkDmarc, checkDmarcReports } from './dmarc';
import { checkMailbox, checkSoaTimers } from './soa';
import { checkSpf, checkSpfType } from './spf';
import { checkLineBreaks, checkQuotes } from './text';

/** What looks inside the data of records. */
export const DATA_CHECKS: readonly Check[] = [
  checkLineBreaks,
  checkQuotes,
  checkSpf,
  checkSpfType,
  checkDmarc,
  checkDmarcReports,
  checkDkim,
  checkCaa,
  checkAssociations,
  checkDigests,
  checkSoaTimers,
  checkMailbox,
];

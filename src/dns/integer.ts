import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';

export const MAX_UINT8 = 255;
export const MAX_UINT16 = 65_535;
export const MAX_UINT32 = 4_294_967_295;

/** Reads decimal digits, and nothing else that JavaScript would take for a number. */
export function parseInteger(text: string, most: number, least = 0): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Invalid(
    `${quote(text)} is not a number from ${least} to ${most}`,
    'write a whole number in that range',
  );
}

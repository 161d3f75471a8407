// A zone is known by its domain and, where there are views, its view.
import { withoutFinalDot, type Name } from './name';

export interface ZoneId {
  readonly view?: string | undefined;
  readonly domain: Name;
}

/** For maps and sets of zones. */
export function zoneKey({ view, domain }: ZoneId): string {
  return view === undefined ? domain : `${domain} ${view}`;
}

/** As people are shown it. */
export function zoneName({ domain, view }: ZoneId): string {
  return withoutFinalDot(domain) + (view === undefined ? '' : ` (view ${view})`);
}

import { BIND_DRIVER } from './bind/driver';
import { KNOT_DRIVER } from './knot/driver';
import { NSD_DRIVER } from './nsd/driver';

export const DRIVERS = { bind: BIND_DRIVER, nsd: NSD_DRIVER, knot: KNOT_DRIVER };

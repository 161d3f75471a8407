import { zones } from '../../support/project';

export const VIEWS = 'views: {in: {match-clients: 10.0.0.0/8}, ex: {match-clients: any}}\n';
export const KEYED = 'keys: {a: {}, b: {}}\nviews: {in: {key: a, match-clients: 10.0.0.0/8}, ex: {key: b}}\n';
export const PUBLIC =
  'public: {inherits: base, domains: example.com, transfer: {primaries: 192.0.2.1, secondaries: 192.0.2.2}}';
export const INSIDE =
  'inside: {inherits: public, view: in, domains: example.com, machines: {web: {ipv4: 10.0.0.10}}}';
export const SPLIT = zones(PUBLIC, INSIDE);

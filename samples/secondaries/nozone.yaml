# A primary and two secondaries. docs/debian.md sets them up.
servers:
  ns1: { address: 192.0.2.1, ssh: root@192.0.2.1 }
  ns2: { address: 198.51.100.2, ssh: root@198.51.100.2, role: secondary }
  ns3: { address: 203.0.113.3, ssh: root@203.0.113.3, role: secondary, target: knot }
keys:
  xfr: { file: /etc/bind/xfr.key }
catalogs:
  catalog.invalid: { inherits: served }
zones:
  served:
    dns: [ns1.example.com., ns2.example.com., ns3.example.com.]
    transfer:
      primaries: 192.0.2.1
      secondaries: [198.51.100.2, 203.0.113.3]
      key: xfr
    catalog: catalog.invalid
  company:
    inherits: served
    domains: example.com
    machines:
      ns1: { ipv4: 192.0.2.1 }
      ns2: { ipv4: 198.51.100.2 }
      ns3: { ipv4: 203.0.113.3 }
      web: { ipv4: 192.0.2.10 }
    default: web
  others:
    inherits: served
    domains: [example.org]
    aliases: { www: web.example.com. }

# A campus. Its servers are in hosts.csv, and each team edits its own file under teams/.
include: [lab.yaml, teams]

zones:
  common:
    hostmaster: hostmaster@campus.example
    dns: [ns1.campus.example., ns2.campus.example.]

  campus:
    inherits: common
    domains: campus.example
    generate:
      inventory:
        for:
          host: { file: hosts.csv, where: { status: active } }
        machines:
          ${host.name}:
            ipv4: ${host.ipv4}
            ipv6: ${host.ipv6}
      wifi:
        for: { ip: 198.51.100.100..198.51.100.199 }
        machines:
          dhcp-${ip.dashed}.wifi: ${ip}
    default: web
    aliases: { www: web }
    mail: [10 post]
    spf: { policy: reject, mx: true }
    dmarc: { policy: reject, aggregate_report: dmarc@campus.example }
    subdomains:
      library: library
      physics: physics
    # These zones also get the PTR records of the lab and of the teams.
    reverse: [192.0.2.0/24, 198.51.100.0/24, 203.0.113.0/24, '2001:db8::/48']

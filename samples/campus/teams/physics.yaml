# Every name here lies under physics.campus.example, so this api is not the library's.
zones:
  physics:
    machines:
      api: 192.0.2.120
      cluster: [192.0.2.121, '2001:db8::121']
    default: api
    aliases: { login: cluster }
    txt: { '@': site-verification=7c1e }

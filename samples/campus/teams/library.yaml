# Every name here lies under library.campus.example.
zones:
  library:
    machines:
      api: 192.0.2.100
      catalogue: 192.0.2.101
    default: web # the campus's own
    aliases: { search: catalogue }

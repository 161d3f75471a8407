# A teaching lab of 40 numbered machines, in a zone of its own.
zones:
  lab:
    inherits: common
    domains: lab.campus.example
    delegate: true
    machines:
      teacher: [203.0.113.10, '2001:db8:0:2::100']
      pc13: null # in repair
    generate:
      desks:
        for: { n: 1..40 }
        machines:
          pc${n:2}: ['203.0.113.${n+100}', '2001:db8:0:2::${n:x}']

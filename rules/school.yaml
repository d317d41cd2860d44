# A school that decides at 06:30 whether to open, and wants a day's notice.
team: school
areas: [さいたま市, 川口市]
notify:
  - email: [principal@school.example, office@school.example]
report:
  at: "06:30"
  days: weekdays                 # not on Japanese holidays
  when_clear: true               # so that no mail never has to mean "all is well"
rules:
  - name: closing-criteria
    match:
      hazards: [rain, landslide, flood, wind, snowstorm, snow]
      min_severity: warning

  - name: tornado-in-school-hours
    match:
      hazards: tornado
    active: {days: weekdays, hours: "07:30-18:00"}
    template: tornado

  - name: tomorrow
    match:
      hazards: outlook
      possibility: 高
      outlook_for: [rain, wind, snow]
      within: 48h
    notify:
      - email: principal@school.example

tests:
  - name: heavy snow is a reason to close
    given: {kinds: 大雪警報, areas: さいたま市}
    expect: [email: [principal@school.example, office@school.example]]
  - name: its lifting is told too
    given:
      - {kinds: 大雪警報, areas: さいたま市}
      - {kinds: 大雪警報, areas: さいたま市, lifted: true}
    expect: [email: [principal@school.example, office@school.example]]
  - name: a tornado advisory on Sunday is not
    at: "2026-07-05 10:00"
    given: {kinds: 竜巻注意情報, areas: さいたま市}
    expect: silence

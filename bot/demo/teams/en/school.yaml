team: saitama-school
areas: さいたま市
notify:
  - email: office@school.example
rules:
  - name: danger
    match: {min_severity: danger}
  - name: tornado-seen
    match: {sighted: true}
    template: tornado

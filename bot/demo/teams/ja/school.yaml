team: さいたま校
areas: さいたま市
notify:
  - email: office@school.example
rules:
  - name: 危険警報
    match: {min_severity: danger}
  - name: 竜巻の目撃
    match: {sighted: true}
    template: tornado

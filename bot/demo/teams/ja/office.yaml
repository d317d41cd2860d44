team: 東京本社
areas: [千代田区, 江東区]
notify:
  - slack: "#bosai"
rules:
  - name: 警報
    match: {min_severity: warning}
  - name: 地震と津波
    match: {hazards: [earthquake, tsunami]}

team: tokyo-office
areas: [千代田区, 江東区]
notify:
  - slack: "#bosai"
rules:
  - name: warnings
    match: {min_severity: warning}
  - name: earthquakes and tsunami
    match: {hazards: [earthquake, tsunami]}

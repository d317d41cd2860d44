team: tokyo-office
areas: [千代田区, 江東区]
rules:
  - name: warnings
    match: {min_severity: warning}
    notify:
      - slack: "#bosai"

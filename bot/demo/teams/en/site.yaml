team: chiba-site
language: en
areas: 千葉市
rules:
  - name: crane
    match: {hazards: [wind, snowstorm], min_severity: warning}
    notify:
      - slack: "#site-safety"

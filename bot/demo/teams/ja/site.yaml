team: 千葉現場
areas: 千葉市
rules:
  - name: クレーン
    match: {hazards: [wind, snowstorm], min_severity: warning}
    notify:
      - slack: "#site-safety"

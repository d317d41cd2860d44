# An office with two sites. Warnings go to the channel; the worst also ring everyone.
team: tokyo-office
areas: [千代田区, 横浜市西区]
rules:
  - name: warnings
    match:
      min_severity: warning
    quiet_hours: "22:00-06:00"   # danger and above still comes at night
    notify:
      - slack: "#bosai"
      - email: soumu@example.com

  - name: danger
    match:
      min_severity: danger
    notify:
      - slack: "#general"
        mention: "@channel"

  - name: tornado-seen
    match:
      sighted: true
    template: tornado
    notify:
      - slack: "#general"
        mention: "@channel"

  - name: quakes-and-tsunami
    match:
      hazards: [earthquake, tsunami]   # quakes from 震度4
    notify:
      - slack: "#bosai"

  - name: safety-check
    match:
      min_intensity: 5弱
    message: まず身の安全を確保し、海や川の近くでは高い場所へ避難してください。そのあと安否を報告してください
    notify:
      - slack: "#general"
        mention: "@channel"

tests:
  - name: an advisory disturbs nobody
    given: {kinds: レベル２大雨注意報, areas: 千代田区}
    expect: silence
  - name: a warning reaches general affairs
    given: {kinds: 暴風警報, areas: 横浜市}
    expect: [slack: "#bosai", email: soumu@example.com]
  - name: at night a warning waits
    at: "2026-07-01 23:30"
    given: {kinds: 暴風警報, areas: 千代田区}
    expect: silence
  - name: at night level 4 does not
    at: "2026-07-01 23:30"
    given: {kinds: レベル４大雨危険警報, areas: 千代田区}
    expect: [slack: "#bosai", slack: "#general", email: soumu@example.com]
  - name: a strong quake asks everyone how they are
    given: {intensity: 5強, areas: 千代田区}
    expect: [slack: "#bosai", slack: "#general"]
    says: 安否を報告

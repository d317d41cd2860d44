# Building sites, where an advisory for wind or thunder already stops the cranes.
team: construction
areas_from: construction-sites.csv   # messages name the sites that are affected
notify:
  - slack_webhook: site
rules:
  - name: stop-the-cranes
    match:
      hazards: [wind, snowstorm, thunder, tornado]
    active: {days: mon-sat, hours: "06:00-19:00"}

  - name: rain-and-rivers
    match:
      hazards: [rain, landslide, surge, flood, bulletin]
      min_severity: warning
    remind: 3h

  - name: tsunami
    match: {hazards: tsunami}

tests:
  - name: a gale advisory stops work
    given: {kinds: 強風注意報, areas: 大阪市}
    expect: [slack_webhook: site]
  - name: the Yodo river concerns the Umeda site
    given: {kinds: レベル３氾濫警報, river: 淀川}
    expect: [slack_webhook: site]
  - name: dry air does not
    given: {kinds: 乾燥注意報, areas: 大阪市}
    expect: silence

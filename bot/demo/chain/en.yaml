team: aozora-mart
language: en
areas_from: stores.csv
notify:
  - slack: "#head-office"
  - email: {column: Manager}
rules:
  - name: warnings
    match: {min_severity: warning}
    message: Report the state of your store to your division's manager.
  - name: advisories
    match: {hazards: [rain, landslide, wind], min_severity: advisory}
    notify: [{slack: "#weather"}]
  - name: earthquakes
    match: {min_intensity: 4}
    message: Check that staff and customers are safe.
  - name: tsunami
    match: {hazards: tsunami}
    message: Lead customers to high ground at once.

team: aozora-mart
language: en
areas_from: stores.csv
notify:
  - slack: "#head-office"
  - email: {column: Manager}
stages:
  - {name: Evacuate, match: {hazards: tsunami, min_severity: warning}, message: Lead customers to high ground at once.}
  - {name: Closed, match: {min_severity: danger}, message: Close the store and keep everyone safe.}
  - {name: Inspect, match: {min_intensity: 5-}, since: 3h, message: Inspect the building before you open again.}
  - {name: Alert, match: {min_severity: warning}, message: Clear the storefront and prepare to send staff home.}
  - {name: Open}
rules:
  - name: warnings
    match: {min_severity: warning}
  - name: advisories
    match: {hazards: [rain, landslide, wind], min_severity: advisory}
    notify: [{slack: "#weather"}]
  - name: earthquakes
    match: {min_intensity: 4}
    message: Check that staff and customers are safe.
  - name: tsunami
    match: {hazards: tsunami}

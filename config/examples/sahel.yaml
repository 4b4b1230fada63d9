# July to September rainfall in the Sahel, issued in May from sea temperatures.
run: sahel
data:
  source: ersst
  earliest: 1948
targets:
  - {name: sahel, source: precl, box: {south: 10N, north: 20N, west: 20W, east: 10E}}
fit: {taus: [1], delta: 1.5}
forecast: {leads: [2], season: 3, season_start: 7}

# A map of next season's rain over Indonesia and its neighbours, from sea temperatures.
run: maritime-continent
data:
  source: ersst
  earliest: 1948
targets:
  - {name: maritime, source: cmap, field: {south: 15S, north: 15N, west: 95E, east: 150E}}
forecast: {leads: [1], season: 3}

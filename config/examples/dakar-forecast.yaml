# Dakar's air temperature from air and sea temperatures, with forecasts. Reanalysis 1 ends in February 2026.
run: dakar-forecast
data:
  variables:
    - {name: air, source: ncep-r1}
    - {name: sst, source: ersst}
targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}
forecast: {leads: [1, 3, 6]}

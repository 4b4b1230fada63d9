# Dakar's air temperature from the rest of Africa's, in Reanalysis 1.
run: dakar-africa
data:
  source: ncep-r1
  variables: [air]
  end: 2015-10
targets:
  - name: dakar
    variable: air
    lat: 14.7N
    lon: 17.4W
    predictors: {box: {south: 40S, north: 40N, west: 30W, east: 60E}}

# A moored deployment for Canada's Institute of Ocean Sciences. Only the platform and the position
# are required. Every value is an example: replace it, or delete the key.
#
#   pd0nc publish --profile ios -m ios.yaml RECORDING

title: Example current profiles from mooring M1
comment: The people, places and position in this metadata are examples, not facts about the data.
station: M1
deployment_number: "1"
geographic_area: Example Shelf
project: Example Shelf Monitoring
scientist: Example Mooring Group
agency: Example Ocean Institute
water_depth: 500                     # metres
# serial_number: WH1234              # older instruments do not record theirs
# instrument_nominal_depth: 220      # metres; needed only if the recording does not tell the depth

deployment:
  platform: mooring
  latitude: 48.5
  longitude: -126.2
  # magnetic_declination: 16.2       # degrees east; without it, IGRF's is used

# publish:
#   average: 1 h

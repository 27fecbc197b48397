# A moored deployment with all that OceanSITES asks for. Every value is an example: replace it, or
# delete the key. Only site_code, platform_code, data_mode and `deployment` are required.
#
#   pd0nc publish --profile oceansites -m oceansites.yaml RECORDING

site_code: EXAMPLE                   # as the project office approved it
platform_code: EXAMPLE-1
deployment_code: "01"
data_mode: P                         # R real time, P provisional, D delayed, M mixed

title: Example current profiles from mooring EXAMPLE-1
summary: >
  Example metadata. Current profiles, echo intensity and temperature from an
  acoustic Doppler current profiler on a subsurface mooring in a strait.
keywords: [EARTH SCIENCE > OCEANS > OCEAN CIRCULATION > OCEAN CURRENTS]
keywords_vocabulary: GCMD Science Keywords
comment: The people, places and position in this metadata are examples, not facts about the data.
theme: Transport Moored Arrays
sea_area: North Pacific Ocean
source: subsurface mooring
sensor_mount: mounted_on_mooring_line
# instrument_nominal_depth: 300      # metres; only if the recording does not tell the depth
# platform_deployment_date: 2024-01-10T12:00:00Z
# platform_recovery_date: 2024-07-02T06:30:00Z

institution: Example Institute of Oceanography
project: Example Strait Transport Array
principal_investigator: Example Mooring Group
principal_investigator_email: moorings@example.org
creator_name: Example Mooring Group
creator_email: moorings@example.org
creator_url: https://example.org/moorings
publisher_name: Example Data Centre
publisher_email: data@example.org
publisher_url: https://example.org/data
data_assembly_center: EXAMPLE
license: https://creativecommons.org/licenses/by/4.0/
citation: Example Mooring Group, current profiles from mooring EXAMPLE-1.
acknowledgement: Funded by the Example Research Council.

deployment:
  platform: mooring
  latitude: 48.3
  longitude: -124.1

# publish:
#   average: 1 h
#   depth_min: 10                    # with depth_max, fixes the axis, so that pieces join
#   depth_max: 300

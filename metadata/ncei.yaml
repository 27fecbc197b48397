# A moored deployment with all that NCEI and IOOS ask for. Every value is an example: replace it,
# or delete the key. `pd0nc init --profile ncei` marks the keys that are required.
#
#   pd0nc publish --profile ncei -m ncei.yaml RECORDING

title: Example current profiles from mooring M1
summary: >
  Example metadata. Current profiles, echo intensity and temperature from an
  acoustic Doppler current profiler on a subsurface mooring in a strait.
keywords: [EARTH SCIENCE > OCEANS > OCEAN CIRCULATION > OCEAN CURRENTS]
keywords_vocabulary: GCMD Science Keywords
id: example-mooring-m1               # starts the file's name
naming_authority: org.example
institution: &institute Example Institute of Oceanography
project: Example Strait Transport Array
program: Example Ocean Observing Programme
product_version: "1.0"
date_issued: 2024-06-01
license: https://creativecommons.org/licenses/by/4.0/
acknowledgement: Funded by the Example Research Council.
comment: The people, places and position in this metadata are examples, not facts about the data.
infoUrl: https://example.org/moorings/m1
references: https://example.org/reports/mooring-m1
metadata_link: https://example.org/data/example-mooring-m1
sea_name: North Pacific Ocean        # a whole entry of NCEI's list

platform: mooring                    # a term of the vocabulary, without blanks
platform_vocabulary: https://mmisw.org/ont/ioos/platform
platform_name: Example mooring M1
platform_id: M1
ncei_code: EXAMPLE                   # or wmo_platform_code, imo_code or call_sign
instrument_vocabulary: GCMD Instruments
calibration_date: 2012-01-01
# instrument_nominal_depth: 300      # metres; only if the recording does not tell the depth

creator_name: Example Mooring Group
creator_type: group
creator_institution: *institute
creator_sector: academic
creator_email: moorings@example.org
creator_url: https://example.org/moorings
creator_address: 1 Example Street
creator_city: Example City
creator_state: WA
creator_postalcode: "00000"
creator_country: USA
creator_phone: 555-0100

publisher_name: Example Data Centre
publisher_type: institution
publisher_institution: *institute
publisher_email: data@example.org
publisher_url: https://example.org/data
publisher_address: 1 Example Street
publisher_city: Example City
publisher_state: WA
publisher_postalcode: "00000"
publisher_country: USA
publisher_phone: 555-0101

contributor_name: Example Research Vessel Crew
contributor_role: contributor
contributor_role_vocabulary: https://vocab.nerc.ac.uk/collection/G04/current/
contributor_email: crew@example.org
contributor_url: https://example.org/crew

# From the instrument's data sheet and your setup, in m/s and degrees Celsius
variables:
  current_east: &current {accuracy: 0.005, precision: 0.01}
  current_north: *current
  current_up: *current
  temperature: {accuracy: 0.4, precision: 0.01}

deployment:
  platform: mooring                  # a vessel or glider makes a trajectoryProfile
  latitude: 48.3                     # one that moves has its own positions, or a track
  longitude: -124.1

# publish:
#   average: 1 h
#   depth_min: 10                    # with depth_max, fixes the axis, so that pieces join
#   depth_max: 300

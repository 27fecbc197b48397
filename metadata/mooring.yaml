# A moored deployment, complete in one file. Every value is an example: replace it, or delete the
# key. `man 5 pd0nc-metadata` describes the format.
#
#   pd0nc convert -m mooring.yaml RECORDING

# What the data is. Each top-level key becomes a global attribute.
title: Example current profiles from mooring M1
summary: >
  Example metadata. Current profiles, echo intensity and temperature from an
  acoustic Doppler current profiler on a subsurface mooring in a strait.
keywords: [EARTH SCIENCE > OCEANS > OCEAN CIRCULATION > OCEAN CURRENTS]
keywords_vocabulary: GCMD Science Keywords
id: example-mooring-m1               # unique within the naming authority, without blanks
project: Example Strait Transport Array
program: Example Ocean Observing Programme
platform: subsurface mooring         # only a label; `deployment: platform` is the one that acts
platform_vocabulary: https://vocab.nerc.ac.uk/collection/L06/current/
product_version: "1.0"
comment: The people, places and position in this metadata are examples, not facts about the data.
references: https://example.org/reports/mooring-m1
metadata_link: https://example.org/data/example-mooring-m1
acknowledgement: Funded by the Example Research Council.
site_code: M1                        # any other attribute that your data centre asks for

# Who made it
creator_name: Example Mooring Group
creator_type: group
creator_email: moorings@example.org
creator_url: https://example.org/moorings
creator_institution: &institute Example Institute of Oceanography
contributor_name: Example Research Vessel Crew
contributor_role: deployment and recovery

# Delete these if a shared file such as institution.yaml gives them.
institution: *institute
naming_authority: org.example
license: https://creativecommons.org/licenses/by/4.0/
publisher_name: Example Data Centre
publisher_email: data@example.org
publisher_url: https://example.org/data
publisher_type: institution
publisher_institution: *institute

# Facts that change how the data is described
deployment:
  platform: mooring                  # fixed, so the velocities are the currents
  latitude: 48.3                     # degrees north
  longitude: -124.1                  # degrees east
  # orientation: up                  # only if the instrument's own up/down bit is wrong
  # clock_utc_offset: "-08:00"       # the zone that the instrument's clock was set to
  # magnetic_declination: igrf       # or degrees east; replaces the instrument's heading bias
  # start: 2022-05-02T19:00:00Z      # data from before the anchor settled is flagged; or auto
  # end: 2022-10-11T15:45:00Z        # and from after the release
  # pressure_offset: -0.8            # dbar that the sensor read on deck
  # salinity: 32                     # the true value; corrects the currents for the speed of sound
  # clock_drift:                     # how far the clock was ahead, at two or more of its times
  #   - {time: 2022-05-02 10:00, ahead: 0 s}
  #   - {time: 2022-10-11 09:30, ahead: 1 min 45 s}
  # join: true                       # for ingest: this folder's files make one output

# Attributes for single variables
# variables:
#   pressure:
#     comment: Zeroed on deck before the deployment.

# Thresholds of the quality tests, for --currents
# qc:
#   speed: {suspect: 3, fail: 4.5}

# A glider deployment, complete in one file. Every value is an example: replace it, or delete the
# key. `man 5 pd0nc-metadata` describes the format.
#
#   pd0nc convert -m glider.yaml RECORDING
#
# Out of the seabed's reach, a glider's currents come from its surface fixes. Give `track` and
# `magnetic_declination` below, and all of a mission's files in order. dives.md in the manual has more.
#
#   pd0nc convert --currents -m glider.yaml -o mission.nc RECORDING...
#   pd0nc publish --profile dives mission.nc

# What the data is. Each top-level key becomes a global attribute.
title: Example glider survey of the shelf break
summary: >
  Example metadata. Water velocity profiles, bottom track and attitude from a
  Doppler velocity log on an underwater glider that crossed the shelf break.
keywords:
  - EARTH SCIENCE > OCEANS > OCEAN CIRCULATION > OCEAN CURRENTS
  - EARTH SCIENCE > OCEANS > OCEAN ACOUSTICS > ACOUSTIC SCATTERING
keywords_vocabulary: GCMD Science Keywords
id: example-glider-survey            # unique within the naming authority, without blanks
naming_authority: org.example
project: Example Shelf Break Project
program: Example Ocean Observing Programme
platform: sub-surface gliders        # only a label; `deployment: platform` is the one that acts
platform_vocabulary: https://vocab.nerc.ac.uk/collection/L06/current/
product_version: "1.0"
comment: The people, places and position in this metadata are examples, not facts about the data.
references: https://example.org/reports/glider-survey
metadata_link: https://example.org/data/example-glider-survey

# Who made it, who publishes it, and on what terms. These can also stand in a shared file, as in
# institution.yaml.
institution: &institute Example Institute of Oceanography
creator_name: Example Glider Group
creator_type: group
creator_institution: *institute
creator_email: gliders@example.org
creator_url: https://example.org/gliders
contributor_name: [Example Glider Pilots, Example Calibration Laboratory]
contributor_role: [operator, calibration]
publisher_name: Example Data Centre
publisher_type: institution
publisher_institution: *institute
publisher_email: data@example.org
publisher_url: https://example.org/data
license: https://creativecommons.org/licenses/by/4.0/
acknowledgement: Funded by the Example Research Council.

# Facts that change how the data is described
deployment:
  platform: glider
  latitude: 18.2                     # a nominal position, in degrees north
  longitude: -64.7                   # and east
  # track: surfacings.csv            # a fix before and after each dive; relative to this file
  # track_under_water: true          # only if positions under water were measured, as by acoustics
  # track_max_gap: 6 h               # fixes further apart than this are not bridged
  # magnetic_declination: -14.1      # degrees east, or igrf; replaces the instrument's heading bias
  # start: 2022-02-23T14:30:00Z      # data before the launch is flagged
  # end: 2022-03-16T11:00:00Z        # and after the recovery
  # join: true                       # for ingest: this folder's files make one output

# Attributes for single variables
# variables:
#   temperature:
#     comment: Calibrated on 2021-11-03.

# Thresholds of the quality tests, for --currents
# qc:
#   tilt: {suspect: 40, fail: 55}
#   flat_line: false

# Metadata for synthetic-dive.pd0 and synthetic-offshore.pd0. They are simulated, and every
# value here is an example.

title: Synthetic glider dives with a Pathfinder 600 kHz DVL
summary: >-
  Simulated data, not observations. A glider dives over a sloping shelf and beyond its edge,
  through a sheared current and a thermocline, with a Doppler velocity log that faces down and
  records velocity profiles and bottom track along its beams.
comment: Made by data/make_sample.py to show and test pd0nc. Not for scientific use.
source: Simulation of a Teledyne RDI Pathfinder DVL on a glider
keywords: [synthetic data, ocean currents, acoustic backscatter, ADCP, DVL, glider]
keywords_vocabulary: none
id: pd0nc-synthetic-dive
naming_authority: org.example
project: pd0nc sample data
processing_level: Simulated instrument output, converted from PD0
license: May be used and shared without restriction.
acknowledgement: No funding or ship time went into this simulation.
metadata_link: https://example.org/data/pd0nc-synthetic-dive

institution: Example Ocean Institute
creator_name: Glider group
creator_type: group
creator_institution: Example Ocean Institute
creator_email: gliders@example.org
creator_url: https://example.org/gliders
publisher_name: Example Data Centre
publisher_type: institution
publisher_institution: Example Data Centre
publisher_email: data@example.org
publisher_url: https://example.org/data

deployment:
  platform: glider
  track: synthetic-dive.csv

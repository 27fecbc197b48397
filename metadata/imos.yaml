# A moored deployment with all that IMOS asks for. Every value is an example: replace it, or delete
# the key. The profile adds IMOS's project, licence, acknowledgement and disclaimer.
#
#   pd0nc publish --profile imos -m imos.yaml RECORDING

title: Example current profiles from mooring M1
abstract: >
  Example metadata. Current profiles, echo intensity and temperature from an
  acoustic Doppler current profiler on a subsurface mooring on the shelf.
keywords: [ADCP, ocean currents]
comment: The people, places and position in this metadata are examples, not facts about the data.
author: Example Mooring Group
author_email: moorings@example.org
principal_investigator: Example Mooring Group
principal_investigator_email: moorings@example.org
citation: >
  The citation in a list of references is: "IMOS [year-of-data-download], [Title],
  [data-access-URL], accessed [date-of-access]."

# These make the file's name.
institution: ANMN-NRS                # the facility
site_code: EXAMPLE
platform_code: EXAMPLE-ADCP
deployment_code: EXAMPLE-ADCP-01
instrument_nominal_depth: 300        # metres
# time_deployment_start: 2024-01-10T12:00:00Z    # in place of the first and last good data;
# time_deployment_end: 2024-07-02T06:30:00Z      # leave them out to publish in pieces

deployment:
  platform: mooring
  latitude: -42.6
  longitude: 148.3

# publish:
#   average: 1 h

# A profile for `pd0nc publish`. profiles.md in the manual describes the format.
name: dives
description: each dive's or cast's profile, and its mean current under the IOOS Glider DAC's names
file_name: "{id|instrument_model}_dives_{time_coverage_start}_{time_coverage_end}.nc"
flags: {pass: 1, not_evaluated: 0, suspect: 3, fail: 4, missing: 9}

keys:
  id: {help: "unique within the naming authority, without blanks; starts the file's name"}
  platform_id: {help: names the deployment in place of id}
  platform_name: {help: the platform's own name}
  wmo_platform_code:

attributes:
  Conventions: CF-1.11, ACDD-1.3
  featureType: profile
  cdm_data_type: Profile
defaults:
  title: "Currents of each dive, by a {instrument_description}"
  summary: The mean current of each dive or cast, and its profile where that was measured.
  keywords: ocean currents, ADCP
  comment: >-
    Values that failed a quality test are missing. mean_current_refusal and profile_refusal say why
    a dive lacks a result, and processing_steps says what was done.
  geospatial_vertical_resolution: "{level_spacing} m"

anchors:
  - &coordinate {coverage_content_type: coordinate}
  - &place {<<: *coordinate, observation_type: calculated, with: [flags]}
  - &quality {coverage_content_type: qualityInformation}
  - &current
    type: double
    _FillValue: -999
    valid_min: -10
    valid_max: 10
    observation_type: calculated
    platform: platform
    instrument: instrument
    coverage_content_type: physicalMeasurement

# CF 1.11 deprecates the default standard names of flags and counts.
companions:
  flags:
    <<: *quality
    standard_name: status_flag
    _FillValue: -127
    valid_min: 0
    valid_max: 9
    flag_values: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
    flag_meanings: >-
      no_qc_performed good_data probably_good_data bad_data_that_are_potentially_correctable
      bad_data value_changed not_used not_used interpolated_value missing_value
  count: {<<: *quality, standard_name: number_of_observations}
  error: {<<: *quality, name: "{variable}_uncertainty", _FillValue: -999}

moving:
  shape: dives
  dimensions: {text: traj_strlen}
  variables:
    trajectory:
      holds: identifier
      value: "{platform_id|id|instrument_description}"
      long_name: name of the deployment
    dive:
      holds: order
      long_name: order of the dives
      cf_role: profile_id
      units: seconds since 1970-01-01 00:00:00 UTC   # CDO takes its dates from this variable
    depth: {holds: level, <<: *coordinate}
    time_uv:
      {holds: time, <<: *place, long_name: time of the dive, units: "seconds since 1970-01-01T00:00:00Z"}
    lat_uv:
      {holds: latitude, <<: *place, long_name: latitude of the dive, valid_min: -90, valid_max: 90}
    lon_uv:
      {holds: longitude, <<: *place, long_name: longitude of the dive, valid_min: -180, valid_max: 180}
    u: {holds: mean_east, <<: *current}
    v: {holds: mean_north, <<: *current}
    mean_current_refusal: {holds: mean_refusal, <<: *quality}
    profile_east: {holds: east, <<: *current, type: float}
    profile_north: {holds: north, <<: *current, type: float}
    profile_refusal: {holds: profile_refusal, <<: *quality}
    deepest: {holds: deepest, _FillValue: -999, coverage_content_type: auxiliaryInformation}
    platform:
      holds: nothing
      long_name: platform
      id: "{platform_id}"
      comment: "{platform_name}"
      wmo_id: "{wmo_platform_code}"
    instrument:
      holds: nothing
      long_name: "{instrument_description}"
      make_model: "Teledyne RDI {instrument_model}"
      serial_number: "{instrument_serial_number}"

# A profile for `pd0nc publish`. profiles.md in the manual describes the format.
name: ios
description: level 1 of the moored ADCP files of Canada's Institute of Ocean Sciences
file_name: "{recording_name}.adcp.L1.nc"
flags: {pass: 1, not_evaluated: 0, suspect: 3, fail: 4, missing: 9}

keys:
  station: {help: "such as A1"}
  deployment_number:
  geographic_area: {help: the name of the area in which the mooring lay}
  serial_number: {help: "such as WH2281; older instruments do not record theirs"}
  instrumentModel: {help: "as on the log sheet; else the recording tells it"}
  instrument_nominal_depth:
    {kind: number, help: metres; needed only if the recording does not tell the depth}
  water_depth: {kind: number, help: metres}
  project:
  scientist:
  agency:
  platform: {help: the ship that laid the mooring}
  deployment_cruise_number:
  return_cruise_number:
  anchor_drop_time: {kind: time}
  anchor_release_time: {kind: time}

attributes:
  Conventions: CF-1.8
  data_type: adcp
  variable_code_reference: BODC P01
  flag_references: BODC SeaDataNet
  orientation: "{deployment.orientation}"
  magnetic_variation: "{deployment.magnetic_declination}"
  coord_system: enu
  frequency: "{frequency}"
  firmware_version: "{firmware}"
  beam_angle: "{deployment.beam_angle}"
  number_of_beams: "{beam_count}"
  numberOfCells: "{cell_count}"
  cellSize: "{cell_length}"
  bin1Distance: "{publish.first_cell}"
  blank: "{blank_after_transmit} m"
  pings_per_ensemble: "{pings_per_ensemble}"
  n_codereps: "{code_repetitions}"
  valid_correlation_range: "{low_correlation_threshold}"
  min_percent_good: "{minimum_percent_good}"
  error_velocity_threshold: "{error_velocity_limit} m s-1"
  false_target_reject_values: "{false_target_threshold} counts"
defaults:
  serial_number: "{instrument_serial_number}"
  manufacturer: teledyne rdi
  keywords: Oceans > Ocean Circulation > Ocean Currents
  keywords_vocabulary: GCMD Science Keywords
  processing_level: Level 1. Currents by true north, flagged by automatic quality tests.
  comment: Currents that failed a quality test are kept, so use them with their flags.

anchors:
  - &data
    _FillValue: 1.0e+15
    sensor_type: adcp
    sensor_depth: "{instrument_mean_depth}"
    serial_number: "{serial_number|instrument_serial_number}"
  - &metres {sdn_uom_urn: "SDN:P06::ULAA"}
  - &velocity {<<: *data, sdn_uom_urn: "SDN:P06::UVAA"}
  - &current {<<: *velocity, with: [flags, count, error, failed], valid_min: -1000, valid_max: 1000}
  - &echo {<<: *data, units: counts, generic_name: AGC, sdn_uom_urn: "SDN:P06::UCNT"}
  - &correlation {<<: *data, units: counts, generic_name: CM}
  - &good {<<: *data, generic_name: PGd, sdn_uom_urn: "SDN:P06::UPCT"}
  - &angle {<<: *data, sdn_uom_urn: "SDN:P06::UAAA"}
  - &time {holds: time, units: "seconds since 1970-01-01T00:00:00Z", calendar: standard}
  - &latitude {holds: latitude, legacy_GF3_code: "SDN:GF3::lat", sdn_uom_urn: "SDN:P06::DEGN"}
  - &longitude {holds: longitude, legacy_GF3_code: "SDN:GF3::lon", sdn_uom_urn: "SDN:P06::DEGE"}

# CF 1.7 deprecated the default standard names of flags and counts.
companions:
  flags:
    name: "{variable}_QC"
    standard_name: status_flag
    flag_values: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
    flag_meanings: >-
      no_quality_control good_value probably_good_value probably_bad_value bad_value changed_value
      value_below_detection value_in_excess interpolated_value missing_value
    references: BODC SeaDataNet
  count: {name: "{variable}_COUNT", standard_name: number_of_observations}
  error: {name: "{variable}_ERROR", _FillValue: 1.0e+15}

fixed:
  shape: range
  keep_out_of_water: true
  variables:
    time: *time
    distance: {holds: level, type: double}
    latitude: *latitude
    longitude: *longitude
    ELTMEP01: {<<: *time, sdn_uom_urn: "SDN:P06::UTBB"}
    DTUT8601: {holds: time_text, format: "%Y-%m-%d %H:%M:%S", time_zone: UTC}
    ALATZZ01: *latitude
    ALONZZ01: *longitude
    DISTTRAN: {holds: level_depth, <<: *metres, legacy_GF3_code: "SDN:GF3::HGHT"}

    LCEWAP01: {holds: east, <<: *current, generic_name: u, legacy_GF3_code: "SDN:GF3::EWCT"}
    LCNSAP01: {holds: north, <<: *current, generic_name: v, legacy_GF3_code: "SDN:GF3::NSCT"}
    LRZAAP01: {holds: up, <<: *current, generic_name: w, legacy_GF3_code: "SDN:GF3::VCSP"}
    LERRAP01: {holds: error_velocity, <<: *current, generic_name: e, legacy_GF3_code: "SDN:GF3::ERRV"}

    TNIHCE01: {holds: echo_beam1, <<: *echo, legacy_GF3_code: "SDN:GF3::BEAM_01"}
    TNIHCE02: {holds: echo_beam2, <<: *echo, legacy_GF3_code: "SDN:GF3::BEAM_02"}
    TNIHCE03: {holds: echo_beam3, <<: *echo, legacy_GF3_code: "SDN:GF3::BEAM_03"}
    TNIHCE04: {holds: echo_beam4, <<: *echo, legacy_GF3_code: "SDN:GF3::BEAM_04"}
    CMAGZZ01: {holds: correlation_beam1, <<: *correlation, legacy_GF3_code: "SDN:GF3::CMAG_01"}
    CMAGZZ02: {holds: correlation_beam2, <<: *correlation, legacy_GF3_code: "SDN:GF3::CMAG_02"}
    CMAGZZ03: {holds: correlation_beam3, <<: *correlation, legacy_GF3_code: "SDN:GF3::CMAG_03"}
    CMAGZZ04: {holds: correlation_beam4, <<: *correlation, legacy_GF3_code: "SDN:GF3::CMAG_04"}
    # The four are per beam only in the beams' frame. Their long names say what they are.
    PCGDAP00:
      {holds: [percent_good_beam1, percent_good_three_beam], <<: *good, legacy_GF3_code: "SDN:GF3::PGDP_01"}
    PCGDAP02:
      {holds: [percent_good_beam2, percent_good_rejected], <<: *good, legacy_GF3_code: "SDN:GF3::PGDP_02"}
    PCGDAP03:
      {holds: [percent_good_beam3, percent_good_bad_beams], <<: *good, legacy_GF3_code: "SDN:GF3::PGDP_03"}
    PCGDAP04:
      {holds: [percent_good_beam4, percent_good_four_beam], <<: *good, legacy_GF3_code: "SDN:GF3::PGDP_04"}

    # As recorded, and so mostly by magnetic north; north_reference says which.
    HEADCM01: {holds: heading, <<: *angle, legacy_GF3_code: "SDN:GF3::HEAD"}
    PTCHGP01: {holds: pitch, <<: *angle, legacy_GF3_code: "SDN:GF3::PTCH"}
    ROLLGP01: {holds: roll, <<: *angle, legacy_GF3_code: "SDN:GF3::ROLL"}
    TEMPPR01:
      {holds: temperature, <<: *data, generic_name: temp, sdn_uom_urn: "SDN:P06::UPAA", legacy_GF3_code: "SDN:GF3::te90"}
    SVELCV01: {holds: sound_speed, <<: *velocity, legacy_GF3_code: "SDN:GF3::SVEL"}
    PRESPR01:
      {holds: pressure, <<: *data, with: [flags], valid_min: 0, sdn_uom_urn: "SDN:P06::UPDB", legacy_GF3_code: "SDN:GF3::PRES"}
    PPSAADCP:
      holds: [instrument_depth, nominal_depth]
      <<: [*data, *metres]
      generic_name: depth
      bin_size: "{cell_length}"
      legacy_GF3_code: SDN:GF3::DEPH

    filename: {holds: text, value: "{file_stem}", long_name: name of the file}
    instrument_serial_number:
      {holds: text, value: "{serial_number|instrument_serial_number}", long_name: serial number of the instrument}
    instrument_model:
      {holds: text, value: "{instrumentModel|instrument_description}", long_name: model of the instrument}
    geographic_area: {holds: text, value: "{geographic_area}", long_name: geographic area}

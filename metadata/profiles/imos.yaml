# A profile for `pd0nc publish`. profiles.md in the manual describes the format.
name: imos
description: IMOS 1.4, for the moorings of the Australian National Mooring Network
file_name: "IMOS_{institution}_{data_codes}_{time_deployment_start|time_coverage_start}_\
  {platform_code}_FV01_{deployment_code}-{instrument_model}-{instrument_nominal_depth}_\
  END-{time_deployment_end|time_coverage_end}_C-{date_created}.nc"
separators: _
flags: {pass: 1, not_evaluated: 0, suspect: 3, fail: 4, missing: 9}

keys:
  title: {required: true, help: one line}
  abstract: {required: true, help: "a paragraph: what was measured, where, when and why"}
  author: {required: true, help: who made the file}
  principal_investigator: {required: true}
  citation: {required: true, help: how the data is to be cited}
  institution: {required: true, help: "the IMOS facility's code, such as ANMN-NRS"}
  site_code: {required: true, help: the AODN files the data by it}
  platform_code: {required: true}
  deployment_code: {required: true}
  instrument_nominal_depth: {required: true, kind: number, help: metres below the surface}

  time_deployment_start: {kind: time, help: in place of the time of the first good data}
  time_deployment_end: {kind: time, help: likewise; leave both empty to publish in pieces}
  site_nominal_depth: {kind: number, help: metres of water}
  author_email: &email {like: "?*@?*.?*", help: an e-mail address}
  principal_investigator_email: *email
  keywords:
  acknowledgement:
    help: IMOS's wording is put in front, unless your text starts with it
    wording: >-
      Any users of IMOS data are required to clearly acknowledge the source of the material
      derived from IMOS in the format: "Data was sourced from Australia's Integrated Marine
      Observing System (IMOS) - IMOS is enabled by the National Collaborative Research
      Infrastructure Strategy (NCRIS)."
    like:
      - >-
        Any users* of IMOS data* are required to clearly acknowledge the source of the material*
        format: "Data was sourced from the Integrated Marine Observing System (IMOS) - IMOS is*
        supported by the Australian Government*
      - >-
        Any users of IMOS data are required to clearly acknowledge the source of the material
        derived from IMOS in the format: "Data was sourced from Australia's Integrated Marine
        Observing System (IMOS) - IMOS is enabled by the National Collaborative Research
        Infrastructure Strategy (NCRIS)."*
  disclaimer:
    help: likewise
    without: "\n\r"    # the checker reads only the first line
    wording: >-
      Data, products and services from IMOS are provided "as is" without any warranty as to
      fitness for a particular purpose.
    like: >-
      *Data, products and services from IMOS are provided "as is" without any warranty as to
      fitness for a particular purpose.*

attributes:
  Conventions: CF-1.6,IMOS-1.4
  project: Integrated Marine Observing System (IMOS)
  naming_authority: IMOS
  data_centre: Australian Ocean Data Network (AODN)
  data_centre_email: info@aodn.org.au
  license: http://creativecommons.org/licenses/by/4.0/
  file_version: Level 1 - Quality Controlled Data
  standard_name_vocabulary: NetCDF Climate and Forecast (CF) Metadata Convention Standard Name Table 93
defaults:
  # AODN's aggregators cannot take a file without these, or without DEPTH.
  instrument_serial_number: "{instrument_serial_number|unknown}"
  time_deployment_start: "{time_first_good}"
  time_deployment_start_origin: TimeFirstGoodData
  time_deployment_end: "{time_last_good}"
  time_deployment_end_origin: TimeLastGoodData

anchors:
  - &data {_FillValue: 999999}
  - &current {<<: *data, code: V, long_name: "{standard_name}", valid_min: -10, valid_max: 10}
  - &counts {<<: *data, standard_name: , units: count, valid_min: 0, valid_max: 255}
  - &series {<<: *data, long_name: "{standard_name}", with: [flags]}
  - &position {reference_datum: WGS84 geographic coordinate system}
  - &depth {reference_datum: sea surface, valid_min: -5, valid_max: 12000}

companions:
  flags:
    name: "{variable}_quality_control"
    _FillValue: 99
    quality_control_conventions: IMOS standard flags
    flag_values: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
    flag_meanings: >-
      No_QC_performed Good_data Probably_good_data Bad_data_that_are_potentially_correctable
      Bad_data Value_changed Not_used Not_used Not_used Missing_value
  count: {name: "{variable}_num_obs"}
  error: {name: "{variable}_standard_error", <<: *data}
  # The IMOS checker takes bounds for data, and wants these of them.
  bounds: {long_name: bounds of the averaging period, units: "{units}", coordinates: TIME}

fixed:
  shape: sensor
  variables:
    TIME:
      holds: time
      units: days since 1950-01-01 00:00:00 UTC
      calendar: gregorian
      valid_min: 0
      valid_max: 90000
      seconds_to_middle_of_measurement: "{seconds_to_middle}"
    HEIGHT_ABOVE_SENSOR:
      holds: level
      long_name: height_above_sensor
      reference_datum: sensor
      valid_min: -12000
      valid_max: 12000
    LATITUDE: {holds: latitude, <<: *position, valid_min: -90, valid_max: 90}
    LONGITUDE: {holds: longitude, <<: *position, valid_min: -180, valid_max: 180}
    NOMINAL_DEPTH: {holds: nominal_depth, <<: *depth, long_name: nominal depth, axis: Z}
    UCUR: {holds: east, <<: *current}
    VCUR: {holds: north, <<: *current}
    WCUR: {holds: up, <<: *current, valid_min: -5, valid_max: 5}
    TEMP:
      {holds: temperature, <<: *series, code: T, units: degrees_Celsius, valid_min: -2.5, valid_max: 40}
    PRES_REL: {holds: pressure, <<: *series, code: Z, valid_min: -15, valid_max: 12000}
    DEPTH: {holds: [instrument_depth, nominal_depth], <<: [*series, *depth], code: Z}
    ABSIC1: {holds: echo_beam1, <<: *counts, code: A}
    ABSIC2: {holds: echo_beam2, <<: *counts, code: A}
    ABSIC3: {holds: echo_beam3, <<: *counts, code: A}
    ABSIC4: {holds: echo_beam4, <<: *counts, code: A}
    CMAG1: {holds: correlation_beam1, <<: *counts, code: E}
    CMAG2: {holds: correlation_beam2, <<: *counts, code: E}
    CMAG3: {holds: correlation_beam3, <<: *counts, code: E}
    CMAG4: {holds: correlation_beam4, <<: *counts, code: E}

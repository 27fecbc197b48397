# A profile for `pd0nc publish`. profiles.md in the manual describes the format.
name: oceansites
description: the OceanSITES data format, version 1.4
file_name: "OS_{platform_code}_{deployment_code|start_month}_{data_mode}_ADCP-{time_coverage_start}.nc"
separators: _
flags: {pass: 1, not_evaluated: 0, suspect: 3, fail: 4, missing: 9}

keys:
  site_code: {required: true, help: as the OceanSITES project office approved it}
  platform_code: {required: true, without: "_/ ", help: "without underscores, slashes or blanks"}
  data_mode:
    {required: true, like: [R, P, D, M], help: "R real time, P provisional, D delayed or M mixed"}

  deployment_code: {help: "for the file's name; the default is the first month, as in 202401"}
  title: {help: one line}
  summary: {help: "a paragraph: what was measured, where, when and why"}
  principal_investigator:
  data_assembly_center:
  citation:
  theme: {help: "such as Transport Moored Arrays"}
  sea_area:
  wmo_platform_code:
  platform_deployment_date: {kind: time}
  platform_recovery_date: {kind: time}
  sensor_mount: {help: such as mounted_on_mooring_line or mounted_on_bottom_lander}
  instrument_nominal_depth:
    {kind: number, help: metres; needed only if the recording does not tell the depth}

attributes:
  Conventions: CF-1.6, OceanSITES-1.4, ACDD-1.3
  format_version: "1.4"
  data_type: OceanSITES time-series data
  cdm_data_type: Station
defaults:
  id: "{file_stem}"
  naming_authority: OceanSITES
  update_interval: void
  processing_level: &level Ranges applied, bad data flagged
  QC_indicator: mixed

anchors:
  - &data
    _FillValue: 99999
    DM_indicator: "{data_mode}"
    sensor_mount: "{sensor_mount}"
    sensor_orientation: "{instrument_orientation}"
    sensor_manufacturer: Teledyne RDI
    sensor_model: "{instrument_model}"
    sensor_serial_number: "{instrument_serial_number}"
    coverage_content_type: physicalMeasurement
  - &current {<<: *data, processing_level: *level}
  - &untested {<<: *data, with: [flags], processing_level: Instrument data that has been converted to geophysical values}
  - &position
    type: float
    reference: WGS84
    coordinate_reference_frame: urn:ogc:def:crs:EPSG::4326
    QC_indicator: nominal value

companions:
  flags:
    name: "{variable}_QC"
    flag_values: [0, 1, 2, 3, 4, 7, 8, 9]
    flag_meanings: >-
      unknown good_data probably_good_data potentially_correctable_bad_data bad_data nominal_value
      interpolated_value missing_value
  count: {name: "{variable}_COUNT"}
  error: {name: "{variable}_STANDARD_ERROR", _FillValue: 99999}
  bounds: {name: "{variable}_BNDS"}
  mode:
    name: "{variable}_DM"
    # The manual does not require flag_values here, and CF's checker refuses letters in it.
    comment: "By OceanSITES' reference table 4: R real-time, P provisional, D delayed-mode, M mixed."

fixed:
  shape: grid
  variables:
    TIME:
      holds: time
      long_name: time of measurement
      units: days since 1950-01-01T00:00:00Z
      valid_min: 0
      valid_max: 90000
      QC_indicator: unknown
      seconds_to_middle_of_measurement: "{seconds_to_middle}"
    DEPTH:
      holds: level
      units: meters
      reference: sea_level
      coordinate_reference_frame: urn:ogc:def:crs:EPSG::5831
      valid_min: 0
      valid_max: 12000
      QC_indicator: nominal value
    LATITUDE: {holds: latitude, <<: *position, valid_min: -90, valid_max: 90}
    LONGITUDE: {holds: longitude, <<: *position, valid_min: -180, valid_max: 180}
    UCUR: {holds: east, <<: *current}
    VCUR: {holds: north, <<: *current}
    WCUR: {holds: up, <<: *current}
    INSTRUMENT_DEPTH:
      {holds: [instrument_depth, nominal_depth], <<: *untested, units: meters, reference: sea_level}
    TEMP: {holds: temperature, <<: *untested, units: degree_Celsius}
    PRES: {holds: pressure, <<: *untested, units: decibar}
    ECHO: {holds: echo, <<: *untested}

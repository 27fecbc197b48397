name: harbour
description: the Example Harbour Authority's current meters
file_name: "{berth}_{time_coverage_start}.nc"
flags: {pass: 0, not_evaluated: 0, suspect: 1, fail: 2, missing: 3}

keys:
  berth: {required: true, help: the berth's code}
  contact: {like: "?*@?*", help: an e-mail address}

attributes:
  title: "Currents at berth {berth}"

fixed:
  shape: grid
  variables:
    t: {holds: time, units: minutes since 2000-01-01}
    z: {holds: level}
    lat: {holds: latitude}
    lon: {holds: longitude}
    flow_east: &flow {holds: east, units: cm s-1, with: [flags], contact: "{contact}"}
    flow_north: {<<: *flow, holds: north}

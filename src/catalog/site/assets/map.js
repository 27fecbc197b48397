// Where each entry was recorded. A projection turns degrees into units of one degree of latitude.
"use strict";

const KM_PER_DEGREE = 111.2;
// The coast is out by tens of kilometres, which would put a mooring ashore on a narrower map.
const NARROWEST_COAST = 800 / KM_PER_DEGREE;
const NARROWEST_MAP = 0.2 / KM_PER_DEGREE;
// The width of a map of one place, and of the inset that stands in for the coast.
const REGION = 3000 / KM_PER_DEGREE;
// Beyond this latitude the map is centred on the pole.
const POLAR = 70;
// In pixels: marks that are closer than this become one.
const CROWD = 38;
// More boxes than this would hide the map, so then there are only marks.
const MOST_BOXES = 100;
const RADIAN = 180 / Math.PI;

// The middle of a box, which may cross the date line. Undefined unless it lies on the earth.
function placeOf([south, north, west, east]) {
  if (Math.max(Math.abs(south), Math.abs(north)) > 90) return undefined;
  const width = Math.min(east >= west ? east - west : east - west + 360, 360);
  const [latitude, longitude] = [(south + north) / 2, wrapped(west + width / 2)];
  return { latitude, longitude, south, north, width: Math.max(width, 0) };
}

// The meridian opposite the widest gap between places.
function middleMeridian(places) {
  const all = places.map((place) => place.longitude).sort((a, b) => a - b);
  const gaps = all.map((west, i) => [(all[i + 1] ?? all[0] + 360) - west, west]);
  const [gap, west] = gaps.reduce((widest, each) => (each[0] > widest[0] ? each : widest));
  return wrapped(west + gap / 2 + 180);
}

// Equidistant: azimuthal about a pole, and otherwise cylindrical, true at the middle latitude.
function projectionFor(places) {
  const [south, north] = rangeOf(places.map((place) => place.latitude));
  const meridian = middleMeridian(places);
  const pole = south > POLAR ? 1 : north < -POLAR ? -1 : 0;
  if (pole !== 0) {
    return {
      meridian,
      pole,
      forward: (east, latitude) => {
        const radius = 90 - pole * latitude;
        return [radius * Math.sin(east / RADIAN), pole * radius * Math.cos(east / RADIAN)];
      },
      inverse: (x, y) => [Math.atan2(x, pole * y) * RADIAN, pole * (90 - Math.hypot(x, y))],
    };
  }
  const squeeze = Math.cos(Math.min(Math.abs(south + north) / 2, POLAR) / RADIAN);
  return {
    meridian,
    pole,
    forward: (east, latitude) => [east * squeeze, -latitude],
    inverse: (x, y) => [x / squeeze, -y],
  };
}

// Points along a parallel or a meridian, as [degrees east of the map's meridian, latitude].
function along([east0, latitude0], [east1, latitude1]) {
  const steps = Math.ceil(Math.abs(east1 - east0) / 3) + 1;
  return Array.from({ length: steps + 1 }, (_, i) => [
    east0 + ((east1 - east0) * i) / steps,
    latitude0 + ((latitude1 - latitude0) * i) / steps,
  ]);
}

function cornersOf({ longitude, south, north, width }, meridian) {
  const west = wrapped(longitude - meridian) - width / 2;
  return [[west, south], [west + width, north]];
}

function outlineOf(place, meridian) {
  const [[west, south], [east, north]] = cornersOf(place, meridian);
  return [...along([west, south], [east, south]), ...along([east, north], [west, north])];
}

// What is shown, in a frame of so many pixels: `span` units across, about `centre`.
function viewOf(projection, centre, span, width, height) {
  const scale = width / span;
  const toPixels = ([east, latitude]) => {
    const [x, y] = projection.forward(east, latitude);
    return [width / 2 + (x - centre[0]) * scale, height / 2 + (y - centre[1]) * scale];
  };
  const toDegrees = (x, y) =>
    projection.inverse(centre[0] + (x - width / 2) / scale, centre[1] + (y - height / 2) / scale);
  const holds = ([x, y]) => x >= 0 && x <= width && y >= 0 && y <= height;
  return { ...projection, centre, span, width, height, scale, toPixels, toDegrees, holds };
}

// It holds all of `entries` when `zoom` is 1.
function fittedView(entries, zoom, width, height) {
  const places = entries.map((entry) => entry.place);
  const projection = projectionFor(places);
  // Only about a pole can a box reach beyond its corners.
  const points = places
    .flatMap((place) => (projection.pole ? outlineOf : cornersOf)(place, projection.meridian))
    .map((point) => projection.forward(...point));
  const [[left, right], [top, bottom]] = [0, 1].map((i) => rangeOf(points.map((p) => p[i])));
  const fit = 1.25 * Math.max(right - left, ((bottom - top) * width) / height);
  const widest = projection.pole ? 140 : Math.max(projection.forward(360, 0)[0], fit / 1.15);
  const wanted = (fit < NARROWEST_MAP ? REGION : fit) / zoom;
  const span = Math.max(Math.min(wanted, widest), NARROWEST_MAP);
  // A cylindrical map has nothing to show beyond the poles, so it leaves only a margin there.
  const reach = projection.pole ? Infinity : Math.max(90 - (0.47 * span * height) / width, 0);
  const centre = [(left + right) / 2, Math.max(-reach, Math.min((top + bottom) / 2, reach))];
  return { ...viewOf(projection, centre, span, width, height), widest };
}

function pathOf(view, points) {
  return `M${points.map((point) => view.toPixels(point).map((v) => v.toFixed(1))).join("L")}`;
}

function seaOf(view) {
  const poles = [90, -90].map((latitude) => view.toPixels([0, latitude])[1]);
  const [top, bottom] = view.pole ? [0, view.height] : poles;
  return svg("rect", { class: "sea", y: top, width: view.width, height: bottom - top });
}

function landOf(view) {
  const rings = [];
  for (const turn of view.pole ? [0] : [-360, 0, 360]) {
    for (const ring of COAST) {
      const points = [];
      for (let i = 0; i < ring.length; i += 2) {
        points.push([ring[i] / 10 - view.meridian + turn, ring[i + 1] / 10]);
      }
      // From the north pole, Antarctica would be a ring round everything.
      if (view.pole !== 1 || points[0][1] > -60) rings.push(`${pathOf(view, points)}Z`);
    }
  }
  return svg("path", { class: "land", d: rings.join("") });
}

// The degrees that the frame holds, as the ranges of east and of latitude.
function boundsOf(view) {
  const samples = [];
  for (let i = 0; i <= 8; i++) {
    for (let k = 0; k <= 8; k++) {
      samples.push(view.toDegrees((view.width * i) / 8, (view.height * k) / 8));
    }
  }
  const hasPole = view.pole !== 0 && view.holds(view.toPixels([0, 90 * view.pole]));
  if (hasPole) samples.push([-180, 90 * view.pole], [180, 90 * view.pole]);
  const latitudes = samples.map(([, latitude]) => Math.max(-90, Math.min(latitude, 90)));
  return [rangeOf(samples.map(([east]) => east)), rangeOf(latitudes)];
}

// The first of 1, 2, 5, 10, 20... times a power of ten that is at least `least`.
function roundUp(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

// Round degrees from `from` to `to`, at most `most` of them, as [degrees, label].
function graduations(from, to, most, sides) {
  const least = Math.max(to - from, 1e-6) / most;
  const step = least > 10 ? ([15, 30, 60].find((size) => size >= least) ?? 90) : roundUp(least);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const lines = [];
  for (let i = Math.ceil(from / step); i * step <= to; i++) {
    lines.push([i * step, formatDegrees(wrapped(i * step), decimals, sides)]);
  }
  return lines;
}

// A line is labelled where it first comes inside the frame, if there is room.
function graticuleOf(view) {
  const [[west, east], [south, north]] = boundsOf(view);
  const [outer, inner] = view.pole < 0 ? [north, south] : [south, north];
  const meridians = graduations(west + view.meridian, east + view.meridian, view.width / 72, "EW");
  const lines = [
    ...graduations(south, north, view.height / 60, "NS").map(([latitude, label]) => [
      label, [west, latitude], [east, latitude],
    ]),
    ...meridians.map(([longitude, label]) => [
      label, [longitude - view.meridian, outer], [longitude - view.meridian, inner],
    ]),
  ];
  const labelled = [];
  const hasRoom = ([x, y]) =>
    x >= 0 && x < view.width - 64 && y > 18 && y <= view.height &&
    labelled.every(([u, v]) => Math.abs(x - u) > 62 || Math.abs(y - v) > 14);
  return lines.flatMap(([label, from, to]) => {
    const points = Array.from({ length: 201 }, (_, i) =>
      from.map((start, axis) => start + ((to[axis] - start) * i) / 200),
    );
    const line = svg("path", { class: "grid", d: pathOf(view, points) });
    const spot = points.map(view.toPixels).find(view.holds);
    if (!spot || !hasRoom(spot)) return [line];
    labelled.push(spot);
    return [line, svg("text", { x: spot[0] + 4, y: spot[1] - 4 }, label)];
  });
}

function scaleBarOf(view) {
  const km = roundUp((view.span * KM_PER_DEGREE) / 12);
  const length = (km / KM_PER_DEGREE) * view.scale;
  const [x, y] = [view.width - 14, view.height - 30];
  const label = km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`;
  return [
    svg("path", { class: "scale", d: `M${x} ${y - 4}v4h${-length}v-4` }),
    svg("text", { x: x - length / 2, y: y - 7, "text-anchor": "middle" }, label),
  ];
}

// The region about a map that is too narrow to have a coast.
function insetOf(view) {
  const width = Math.min(220, view.width / 3);
  const height = 0.7 * width;
  const inset = viewOf(view, view.centre, REGION, width, height);
  const side = Math.max(view.span * inset.scale, 7);
  const box = { x: (width - side) / 2, y: (height - side) / 2, width: side, height: side };
  return svg(
    "svg",
    { class: "inset", x: view.width - width - 8, y: 8, width, height },
    svg("rect", { class: "sea", width, height }),
    landOf(inset),
    svg("rect", { class: "frame", width, height }),
    svg("rect", { class: "frame", ...box }),
  );
}

function pixelOf(view, { place }) {
  return view.toPixels([wrapped(place.longitude - view.meridian), place.latitude]);
}

// Groups of entries that would overlap, each with the pixel of its first.
function crowdsOf(view, entries) {
  const crowds = [];
  for (const entry of entries) {
    const [x, y] = pixelOf(view, entry);
    const near = crowds.find((crowd) => (crowd.x - x) ** 2 + (crowd.y - y) ** 2 < CROWD ** 2);
    if (near) near.members.push(entry);
    else crowds.push({ x, y, members: [entry] });
  }
  return crowds;
}

// The boxes that are large enough to see; each once, however many entries have it.
function extentsOf(view, entries) {
  const large = entries.filter(({ place }) => {
    const across = place.width * Math.cos(place.latitude / RADIAN);
    return Math.max(place.north - place.south, across) * view.scale > 12;
  });
  const boxes = [...groupBy(large, (entry) => `${entry.box}`).values()];
  return (boxes.length > MOST_BOXES ? [] : boxes).map((members) => {
    const outline = pathOf(view, outlineOf(members[0].place, view.meridian));
    return svg("path", { class: `extent ${worstTone(members)}`, d: `${outline}Z` });
  });
}

// `focus` are the entries to which it is fitted, if not all.
function drawMap(entries, focus = [], zoom = 1) {
  const drawing = byId("map");
  const placed = entries.filter((entry) => entry.place);
  const width = widthOf("where");
  const height = placed.length > 0 ? Math.min(480, 0.9 * width) : 0;
  const note = byId("map-note");
  resetDrawing(drawing, width, height);
  note.textContent = describeAbsent(placed, entries, "position");
  showPicked("map-picked", focus);
  for (const id of ["zoom-in", "zoom-out", "zoom-all"]) byId(id).hidden = !height;
  if (!height) return;

  const view = fittedView(focus.length > 0 ? focus : placed, zoom, width, height);
  const inView = placed.filter((entry) => view.holds(pixelOf(view, entry)));
  const hasCoast = view.span >= NARROWEST_COAST;
  drawing.append(svg("rect", { class: "panel", width, height }));
  if (hasCoast) drawing.append(seaOf(view), landOf(view));
  drawing.append(...graticuleOf(view), ...extentsOf(view, inView));
  if (view.span <= REGION) drawing.append(...scaleBarOf(view));
  if (!hasCoast) drawing.append(insetOf(view));
  for (const { x, y, members } of crowdsOf(view, inView)) {
    const count = svg("text", { x: x + 8, y: y + 4 }, members.length > 1 ? members.length : "");
    drawing.append(mark(members, x, y, (chosen) => drawMap(entries, chosen), count));
  }
  note.append(
    hasCoast
      ? "The coast is coarse, and lacks small islands."
      : "The coast is too coarse for this scale, so only the inset shows land.",
    drawing.querySelector(".extent") ? " A box holds all of a recording's positions." : "",
  );
  byId("zoom-in").disabled = view.span <= NARROWEST_MAP;
  byId("zoom-out").disabled = view.span >= view.widest;
  byId("zoom-in").onclick = () => drawMap(entries, focus, zoom * 3);
  byId("zoom-out").onclick = () => drawMap(entries, focus, zoom / 3);
  byId("zoom-all").onclick = () => drawMap(entries);
}

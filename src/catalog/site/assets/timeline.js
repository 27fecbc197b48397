// When each entry was recorded. The axis is cut where nothing happens for long, so that one wild
// date does not squeeze all the others into a line.
"use strict";

// With more entries than this, a lane is a kind of instrument and not one entry.
const MOST_LANES = 40;
// A recording that seems to last longer than this has a wrong date at one end.
const LONGEST_RECORDING = 5 * YEAR;
// In pixels.
const LANE = 20;
const AXIS = 24;
const CUT = 14;
const NARROWEST_PANEL = 84;
const PANEL_MARGIN = 9;
const TICK_ROOM = 115;
const LETTER = 7.3;

// The spans of time to show. A gap is cut out if it is longer than all that then remains.
function spansOf(entries, most) {
  const times = entries.flatMap((entry) => entry.time).sort((a, b) => a - b);
  const isRecorded = ({ from, to }) =>
    to - from < LONGEST_RECORDING && entries.some(({ time }) => time[0] <= from && time[1] >= to);
  const gaps = times
    .slice(1)
    .map((to, i) => ({ from: times[i], to }))
    .sort((a, b) => b.to - b.from - (a.to - a.from))
    .slice(0, most - 1)
    .filter((gap) => !isRecorded(gap));
  let remains = times.at(-1) - times[0];
  let cuts = 0;
  gaps.forEach(({ from, to }, i) => {
    remains -= to - from;
    if (to - from > Math.max(remains, DAY)) cuts = i + 1;
  });
  const ends = gaps.slice(0, cuts).flatMap(({ from, to }) => [from, to]);
  const edges = [times[0], ...ends.sort((a, b) => a - b), times.at(-1)];
  return Array.from({ length: cuts + 1 }, (_, i) => {
    const [from, to] = [edges[2 * i], edges[2 * i + 1]];
    return { from, to, share: times.filter((t) => t >= from && t <= to).length / times.length };
  });
}

// Each span gets a width by how much happens in it, and a function from time to pixels.
function panelsOf(entries, left, right) {
  const most = Math.min(5, Math.floor((right - left + CUT) / (NARROWEST_PANEL + CUT)));
  const spans = spansOf(entries, Math.max(most, 1));
  const spare = right - left + CUT - spans.length * (NARROWEST_PANEL + CUT);
  let next = left;
  return spans.map(({ from, to, share }) => {
    const [x, width] = [next, NARROWEST_PANEL + spare * share];
    const perSecond = (width - 2 * PANEL_MARGIN) / Math.max(to - from, MINUTE);
    next += width + CUT;
    const xOf = (time) => x + width / 2 + (time - (from + to) / 2) * perSecond;
    return { from, to, x, width, perSecond, xOf };
  });
}

// Round times, at least `room` seconds apart, as [time, label].
function ticksOf(from, to, room) {
  const steps = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, 7 * DAY];
  const step = steps.find((seconds) => seconds >= room);
  const ticks = [];
  if (step) {
    for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
      const isDated = ticks.length === 0 || time % DAY === 0;
      ticks.push([time, isDated ? formatDate(time) : "", step < DAY ? formatClock(time) : ""]);
    }
    return ticks;
  }
  const years = [1, 2, 5, 10, 20, 50, 100, 500, 2000, 10000].map((count) => 12 * count);
  const months = [1, 2, 3, 6, ...years].find((count) => (count * YEAR) / 12 >= room) ?? Infinity;
  for (let month = 12 * dateOf(from).getUTCFullYear(); ; month++) {
    const year = Math.floor(month / 12);
    const time = new Date(0).setUTCFullYear(year, month % 12) / 1000;
    if (time > to) return ticks;
    if (time >= from && month % months === 0) {
      ticks.push([time, months < 12 ? `${MONTHS[month % 12]} ${year}` : `${year}`, ""]);
    }
  }
}

// Each label is two lines, of which either may be empty.
function drawPanel(drawing, { from, to, x, width, perSecond, xOf }, top, height) {
  const round = ticksOf(from, to, TICK_ROOM / perSecond);
  const ticks = round.length > 0 ? round : [[from, formatDate(from), formatClock(from)]];
  drawing.append(svg("rect", { class: "panel", x, y: top, width, height: height - top }));
  for (const [time, ...lines] of ticks) {
    drawing.append(svg("path", { class: "grid", d: `M${xOf(time)} ${top - 4}V${height}` }));
    lines.filter(Boolean).reverse().forEach((line, i) => {
      const half = (line.length * LETTER) / 2;
      const middle = Math.max(x + half, Math.min(xOf(time), x + width - half));
      const place = { x: middle, y: top - 8 - 14 * i, "text-anchor": "middle" };
      drawing.append(svg("text", place, line));
    });
  }
}

// As [label, entries], in the order of their first start.
function lanesOf(entries) {
  const inOrder = [...entries].sort((a, b) => a.time[0] - b.time[0]);
  if (entries.length <= MOST_LANES) return inOrder.map((entry) => [entry.name, [entry]]);
  const lanes = [...groupBy(inOrder, (entry) => entry.model ?? "Unknown")];
  const others = lanes.splice(MOST_LANES).flatMap(([, members]) => members);
  return others.length > 0 ? [...lanes, ["Others", others]] : lanes;
}

// Entries that start within a mark's width of each other share one.
function drawLane(drawing, members, xOf, y) {
  const choose = (entries) => showPicked("timeline-picked", entries);
  for (const group of groupBy(members, ({ time }) => Math.round(xOf(time[0]) / 14)).values()) {
    const [start, end] = rangeOf(group.flatMap(({ time }) => time.map(xOf)));
    const bar = svg("rect", { x: start, y: y - 3, width: end - start, height: 6 });
    drawing.append(mark(group, start, y, choose, bar));
  }
}

// A name keeps its end, and anything else its start.
function laneLabel(label, keepsEnd, room, y) {
  const most = Math.floor(room / LETTER);
  const cut = keepsEnd ? `…${label.slice(1 - most)}` : `${label.slice(0, most - 1)}…`;
  return svg("text", { x: 0, y: y + 4 }, svg("title", {}, label), label.length > most ? cut : label);
}

function drawTimeline(entries) {
  const drawing = byId("timeline");
  const dated = entries.filter((entry) => entry.time);
  const width = widthOf("when");
  const lanes = lanesOf(dated);
  const longest = Math.max(...lanes.map(([label]) => label.length));
  const left = Math.min(longest * LETTER + 2 * CUT, width * (width < 600 ? 0.36 : 0.26));
  const top = AXIS + 14;
  const height = dated.length > 0 ? top + LANE * lanes.length + 8 : 0;
  const panels = dated.length > 0 ? panelsOf(dated, left, width) : [];
  const xOf = (time) => panels.find((panel) => time <= panel.to).xOf(time);
  resetDrawing(drawing, width, height);
  for (const panel of panels) drawPanel(drawing, panel, top, height);
  lanes.forEach(([label, members], i) => {
    const y = top + 4 + LANE * (i + 0.5);
    drawing.append(svg("path", { class: "grid lane", d: `M${left} ${y}H${width}` }));
    drawing.append(laneLabel(label, dated.length <= MOST_LANES, left - 8, y));
    drawLane(drawing, members, xOf, y);
  });
  byId("timeline-note").textContent =
    describeAbsent(dated, entries, "time") +
    (panels.length > 1 ? "Long gaps are cut out of the axis, and each part has its own scale." : "");
  showPicked("timeline-picked", []);
}

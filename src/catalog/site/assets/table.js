// The table of entries, a page at a time.
"use strict";

const ROWS_PER_PAGE = 50;

function formatLength(seconds) {
  const units = [[YEAR, "years"], [DAY, "days"], [HOUR, "h"], [MINUTE, "min"]];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Number((seconds / size).toFixed(seconds < 10 * size ? 1 : 0))} ${unit}`;
}

// A column's `value` orders it, and is undefined if the entry has none. `show` gives its lines.
const COLUMNS = [
  {
    key: "name",
    label: "Name",
    value: (entry) => entry.name,
    show: (entry) => [linkTo(entry), entry.title],
  },
  {
    key: "state",
    label: "Status",
    value: (entry) => STATUSES.indexOf(entry.state),
    show: ({ state }) => {
      const [outcome, warnings] = state.label.split(", ");
      return [html("span", { class: `status ${state.tone}` }, outcome), warnings];
    },
  },
  {
    key: "start",
    label: "Start",
    value: (entry) => entry.time?.[0],
    show: ({ time }) => [formatDate(time[0]), formatClock(time[0])],
  },
  {
    key: "length",
    label: "Duration",
    value: ({ time }) => time && time[1] - time[0],
    show: ({ time }) => [formatLength(time[1] - time[0])],
  },
  {
    key: "position",
    label: "Position",
    value: (entry) => entry.place?.latitude,
    show: ({ place }) => [
      `${formatDegrees(place.latitude, 2, "NS")} ${formatDegrees(place.longitude, 2, "EW")}`,
    ],
  },
  {
    key: "depth",
    label: "Depth",
    value: (entry) => entry.depth?.[1],
    show: ({ depth }) => [`${[...new Set(depth.map(Math.round))].join(" to ")} m`],
  },
  {
    key: "instrument",
    label: "Instrument",
    value: (entry) => entry.model,
    show: ({ model, platform, serial }) => [
      model,
      [platform, serial && `serial ${serial}`].filter(Boolean).join(", "),
    ],
  },
];

// `order` is a column's key, with a minus for descending. Those without a value come last.
function sorted(entries, order) {
  const column = COLUMNS.find(({ key }) => key === order.replace(/^-/, ""));
  if (!column) return entries;
  const sign = order.startsWith("-") ? -1 : 1;
  const collator = new Intl.Collator("en", { numeric: true });
  return [...entries].sort((first, second) => {
    const [a, b] = [column.value(first), column.value(second)];
    if (a === undefined || b === undefined) return (a === undefined) - (b === undefined);
    return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
  });
}

function cellOf(column, entry) {
  if (column.value(entry) === undefined) return html("td", { class: `${column.key} unknown` });
  const [main, detail] = column.show(entry);
  return html("td", { class: column.key }, main, detail ? html("small", {}, detail) : "");
}

function makeTableHead(sortBy) {
  for (const { key, label } of COLUMNS) {
    const button = html("button", { type: "button" }, label);
    const cell = html("th", { class: key, scope: "col" }, button);
    button.onclick = () => sortBy(cell.getAttribute("aria-sort") === "ascending" ? `-${key}` : key);
    byId("table").tHead.rows[0].append(cell);
  }
}

// Pages count from 1. It returns the one that it shows.
function drawTable(entries, order, wanted, rowsPerPage = ROWS_PER_PAGE) {
  const pages = Math.ceil(entries.length / rowsPerPage);
  const page = Math.max(1, Math.min(wanted, pages));
  const first = (page - 1) * rowsPerPage;
  const rows = sorted(entries, order).slice(first, first + rowsPerPage);
  byId("table").tBodies[0].replaceChildren(
    ...rows.map((entry) => html("tr", {}, ...COLUMNS.map((column) => cellOf(column, entry)))),
  );
  for (const cell of byId("table").tHead.rows[0].cells) {
    const ways = new Map([[cell.className, "ascending"], [`-${cell.className}`, "descending"]]);
    cell.setAttribute("aria-sort", ways.get(order) ?? "none");
  }
  const isFiltered = entries.length < ENTRIES.length;
  byId("shown").textContent =
    (pages > 1 ? `${formatCount(first + 1)} to ${formatCount(first + rows.length)} of ` : "") +
    `${formatCount(entries.length)} recording${entries.length === 1 ? "" : "s"}` +
    (isFiltered ? `, filtered from ${formatCount(ENTRIES.length)}` : "");
  byId("clear").hidden = !isFiltered;
  byId("previous").hidden = byId("next").hidden = pages <= 1;
  byId("previous").disabled = page === 1;
  byId("next").disabled = page === pages;
  return page;
}

// Joins the filter to the table, the timeline and the map. The filter, the order and the page are
// kept in the address after the #, so that a link can be shared and Back returns to them.
"use strict";

const FILTERS = ["search", "status", "cause"];
// More would be hundreds of sheets of paper.
const MOST_ROWS_PRINTED = 1000;

const state = { search: "", status: "", cause: "", sort: "", page: "" };
let shown = ENTRIES;
// The filter that the drawings show. They are slow to make, and a new map loses its zoom.
let drawnFilter;

function prepare(entry) {
  entry.state = STATUSES.find(({ key }) => key === entry.status);
  entry.place = entry.box && placeOf(entry.box);
  entry.time?.sort((a, b) => a - b);
  entry.model = entry.instrument?.replace(/^Teledyne RDI |, .*/g, "");
}

// What a search looks in.
function wordsOf(entry) {
  const start = entry.time && dateOf(entry.time[0]).toISOString().slice(0, 10);
  const texts = [entry.name, entry.title, entry.instrument, entry.serial, entry.platform, start];
  return [...texts, entry.state.label].join("\n").toLowerCase();
}

function filter() {
  const words = state.search.toLowerCase().match(/\S+/g) ?? [];
  shown = ENTRIES.filter(
    (entry) =>
      (!state.status || entry.status === state.status) &&
      (!state.cause || entry.causes.includes(state.cause)) &&
      words.every((word) => (entry.words ??= wordsOf(entry)).includes(word)),
  );
}

function showTable() {
  const page = drawTable(shown, state.sort, Number.parseInt(state.page) || 1);
  for (const [id, other] of [["previous", page - 1], ["next", page + 1]]) {
    byId(id).onclick = () => {
      change({ page: `${other}` });
      byId("recordings").scrollIntoView();
    };
  }
}

function showDrawings() {
  drawTimeline(shown);
  drawMap(shown);
}

function showAll() {
  for (const id of FILTERS) byId(id).value = state[id];
  filter();
  showTable();
  const wanted = JSON.stringify(FILTERS.map((id) => state[id]));
  if (wanted !== drawnFilter) showDrawings();
  drawnFilter = wanted;
}

function change(changes) {
  Object.assign(state, { page: "" }, changes);
  const query = new URLSearchParams(Object.entries(state).filter(([, value]) => value));
  history.replaceState({ ...state }, "", `#${query}`);
  showAll();
}

// An address that only names a section leaves the filter as it was.
function followAddress() {
  const isQuery = location.hash.includes("=");
  const query = new URLSearchParams(location.hash.slice(1));
  const isVisited = Boolean(history.state);
  if (isQuery) for (const key of Object.keys(state)) state[key] = query.get(key) ?? "";
  else Object.assign(state, history.state);
  history.replaceState({ ...state }, "");
  showAll();
  if (isQuery && !isVisited) byId("recordings").scrollIntoView();
}

function makeFilters() {
  const option = (value, label, count) => html("option", { value }, `${label} (${count})`);
  const statuses = groupBy(ENTRIES, (entry) => entry.status);
  for (const { key, label } of STATUSES) {
    if (statuses.has(key)) byId("status").append(option(key, label, statuses.get(key).length));
  }
  const causes = groupBy(ENTRIES.flatMap((entry) => entry.causes), (cause) => cause);
  const articles = groupBy(document.querySelectorAll(".cause"), (node) => node.dataset.cause);
  for (const [key, [article]] of articles) {
    const label = article.querySelector("h4").textContent.replace(/\.$/, "");
    byId("cause").append(option(key, label, causes.get(key)?.length ?? 0));
  }
  for (const id of FILTERS) byId(id).oninput = () => change({ [id]: byId(id).value });
  byId("clear").onclick = () => change({ search: "", status: "", cause: "" });
}

function makeLegends() {
  for (const legend of document.querySelectorAll(".legend")) {
    for (const [tone, { label }] of Object.entries(TONES)) {
      legend.append(html("span", { class: `status ${tone}` }, label));
    }
    legend.append(html("span", {}, "A mark for several shows the worst of them."));
  }
}

// Paper cannot be unfolded or paged.
function watchPrinting() {
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const details of folded) details.open = true;
    drawTable(shown, state.sort, 1, MOST_ROWS_PRINTED);
  });
  addEventListener("afterprint", () => {
    for (const details of folded) details.open = false;
    showTable();
  });
}

// A change of height alone must not undo a zoom.
function watchWidth() {
  let width = widthOf("recordings");
  new ResizeObserver(() => {
    if (widthOf("recordings") !== width) requestAnimationFrame(showDrawings);
    width = widthOf("recordings");
  }).observe(byId("recordings"));
}

document.documentElement.classList.add("has-script");
ENTRIES.forEach(prepare);
makeTableHead((sort) => change({ sort }));
makeFilters();
makeLegends();
watchPrinting();
addEventListener("hashchange", followAddress);
followAddress();
watchWidth();

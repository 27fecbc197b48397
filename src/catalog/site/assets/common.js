// What the table, the timeline and the map share. Text reaches the page only as text nodes.
"use strict";

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const YEAR = 365.25 * DAY;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
// How many are listed when a mark that stands for several is chosen.
const MOST_PICKED = 50;

// The worst first. Each shape is an SVG path about its centre, and matches that in site.css.
const TONES = {
  error: { label: "Something failed", shape: "m-5-5h10v10h-10z" },
  warning: { label: "Has warnings", shape: "m0-7 7 12h-14z" },
  fine: { label: "Needs no attention", shape: "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0z" },
};

const byId = (id) => document.getElementById(id);
// A window that has not been shown yet has no width.
const widthOf = (id) => Math.max(byId(id).clientWidth, 240);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);
}

const addressOf = (entry) => `catalog-files/${entry.page}`;
const linkTo = (entry) => html("a", { href: addressOf(entry) }, entry.name);
const formatCount = (count) => count.toLocaleString("en");
const dateOf = (seconds) => new Date(seconds * 1000);
const formatClock = (seconds) => dateOf(seconds).toISOString().slice(-13, -8);

function formatDate(seconds) {
  const date = dateOf(seconds);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

// Into the range from -180 up to 180.
const wrapped = (degrees) => degrees - 360 * Math.floor((degrees + 180) / 360);

// `sides` are the letters for positive and for negative degrees.
function formatDegrees(degrees, decimals, sides) {
  const digits = Math.abs(degrees).toFixed(decimals);
  return `${digits}°${Number(digits) % 180 === 0 ? "" : sides[Number(degrees < 0)]}`;
}

// The items that have each key.
function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

// The least and the greatest of more numbers than Math.min could take.
function rangeOf(numbers) {
  return numbers.reduce(
    ([least, most], number) => [Math.min(least, number), Math.max(most, number)],
    [Infinity, -Infinity],
  );
}

function worstTone(entries) {
  return Object.keys(TONES).find((tone) => entries.some((entry) => entry.state.tone === tone));
}

// Stands for some entries in a drawing. For one it is a link, and for several it calls `choose`.
function mark(entries, x, y, choose, ...children) {
  const tone = worstTone(entries);
  const [first] = entries;
  const alone = entries.length === 1;
  const title = alone ? `${first.name}: ${first.state.label}` : `${entries.length} recordings`;
  const role = alone ? { href: addressOf(first) } : { role: "button", tabindex: 0 };
  const node = svg(alone ? "a" : "g", { class: `mark ${tone}`, ...role }, svg("title", {}, title));
  node.append(...children, svg("path", { d: `M${x} ${y}${TONES[tone].shape}` }));
  if (!alone) {
    node.onclick = () => choose(entries);
    node.onkeydown = (event) => event.key === "Enter" && choose(entries);
  }
  return node;
}

function showPicked(id, entries) {
  const more = entries.length - MOST_PICKED;
  const links = entries.slice(0, MOST_PICKED).flatMap((entry) => [linkTo(entry), " "]);
  byId(id).replaceChildren(...links, more > 0 ? `and ${formatCount(more)} more` : "");
}

// "3 of 36 have no position, and are not shown. ", or nothing.
function describeAbsent(shown, all, what) {
  const absent = all.length - shown.length;
  if (all.length === 0) return "There is nothing to show. ";
  if (absent === 0) return "";
  const [have, are] = absent === 1 ? ["has", "is"] : ["have", "are"];
  const share = `${formatCount(absent)} of ${formatCount(all.length)}`;
  return `${share} ${have} no ${what}, and ${are} not shown. `;
}

// Empties a drawing and gives it a size, or hides it if the height is 0.
function resetDrawing(node, width, height) {
  node.replaceChildren();
  node.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const part of [node, node.previousElementSibling]) part.toggleAttribute("hidden", !height);
}

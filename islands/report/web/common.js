// What all parts of the page share. Users' text goes into the page as text nodes, and into charts through `plain`.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const [INK, SOFT, LINE] = ["ink", "soft", "line"].map(colour);
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666"];
const ROWS_AT_FIRST = 100;

const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const number = (value) => (value === null ? "–" : NUMBERS.format(value));
const counted = (count, thing) => `${number(count)} ${thing}${count === 1 ? "" : "s"}`;
const plain = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`); // $ would start a formula
const shortened = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
const lowest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const highest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

async function unpacked(entry) {
  if (typeof entry !== "string") return entry;
  const bytes = Uint8Array.from(atob(entry), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A title that begins with # is that of a column of numbers. `cellsOf` is only called for the rows that are shown.
function fillTable(id, titles, rows, cellsOf, shown = ROWS_AT_FIRST) {
  const line = (tag, cells) => {
    const className = (column) => (titles[column].startsWith("#") ? "number" : "");
    return element("tr", {}, ...cells.map((cell, column) => element(tag, { className: className(column) }, cell)));
  };
  const table = element("table", {}, line("th", titles.map((title) => title.replace("#", ""))));
  for (const row of rows.slice(0, shown)) table.append(line("td", cellsOf(row)));
  const onclick = () => fillTable(id, titles, rows, cellsOf, 10 * shown);
  const more = element("button", { onclick }, `Show more of the ${number(rows.length)}`);
  byId(id).replaceChildren(rows.length ? table : "", rows.length > shown ? more : "");
}

// Hides a list that leaves no choice.
function fillChoice(id, labels, onChoice) {
  byId(id).replaceChildren();
  labels.forEach((label, value) => byId(id).append(element("option", { value }, shortened(label, 60))));
  byId(id).hidden = labels.length < 2;
  byId(id).onchange = () => onChoice(byId(id).selectedIndex);
}

const AXIS = { gridcolor: LINE, linecolor: LINE, zeroline: false };

function draw(id, traces, layout, buttons = []) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK };
  const hoverlabel = { bgcolor: "#fff", bordercolor: SOFT, align: "left", font };
  const config = { responsive: true, displaylogo: false, showTips: false, doubleClick: "reset" };
  const bar = buttons.length ? { modeBarButtons: [buttons] } : { displayModeBar: false };
  const usual = { font, hoverlabel, hovermode: "closest", showlegend: false };
  return Plotly.newPlot(id, traces, { ...usual, ...layout }, { ...config, ...bar });
}

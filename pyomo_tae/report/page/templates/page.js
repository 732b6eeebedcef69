"use strict";
// Only one page of rows is ever in the document, which keeps 100,000 of them quick.
const MOST_PRINTED = 1000; // of the rows that a reader has picked with the filter
const TEXT_COLUMNS = ["name", "below", "above", "outcome"];
const FLAGS = ["tie", "one-sided", "held"];
const collator = new Intl.Collator(undefined, { numeric: true });
const textOf = (cell) => (typeof cell === "string" ? cell : cell[0]);
const remarkOf = (cell) => (typeof cell === "string" ? "" : cell[1]);
const RIGHT_TO_LEFT = new RegExp(document.querySelector("main").dataset.rightToLeft, "u");

// A right-to-left name is laid out on its own, or it would reorder the indices and figures beside it.
function write(element, text) {
  text.split(RIGHT_TO_LEFT).forEach((part, at) => {
    (at % 2 ? element.appendChild(document.createElement("bdi")) : element).append(part);
  });
}

function hasFlag(row, keys, flag) {
  const figures = row.filter((_, column) => !TEXT_COLUMNS.includes(keys[column]));
  return figures.flat().some((part) => part.endsWith(flag));
}

function numberOf(row, keys, column) {
  const text = textOf(row[column]);
  if (text === "=") return numberOf(row, keys, keys.indexOf("value"));
  if (text === "") return Infinity;
  if (text === "held") return keys[column] === "effect" ? -1 : Infinity;
  const number = parseFloat(text.replace("inf", "1e308").replaceAll(",", ""));
  return keys[column] === "effect" ? Math.abs(number) : number;
}

// A description is shown only where it differs from that of the row above.
function rowElement(row, keys, above) {
  const line = document.createElement("tr");
  row.forEach((cell, column) => {
    const element = line.appendChild(document.createElement(column ? "td" : "th"));
    if (column) element.className = keys[column];
    else element.scope = "row";
    write(element, textOf(cell));
    if (remarkOf(cell) && (column || !above || remarkOf(above[0]) !== remarkOf(cell))) {
      element.append(" ");
      write(element.appendChild(document.createElement("small")), remarkOf(cell));
    }
  });
  return line;
}

function enliven(section) {
  const find = (selector) => section.querySelector(selector);
  const rows = JSON.parse(find("script").textContent);
  const pageRows = Number(section.dataset.pageRows);
  const printedRows = Number(section.dataset.printedRows);
  const keys = [];
  for (const header of section.querySelectorAll("[data-column]")) keys[header.dataset.column] = header.className;
  const [previous, next] = section.querySelectorAll("[data-step]");
  let order = rows.map((_, at) => at);
  let matching = order;
  let haystacks = null;
  let first = 0;

  function draw(start = first, count = pageRows) {
    const page = matching.slice(start, start + count);
    find("tbody").replaceChildren(...page.map((at, k) => rowElement(rows[at], keys, rows[page[k - 1]])));
    const [from, to, of, all] = [start + 1, start + page.length, matching.length, rows.length].map((number) =>
      number.toLocaleString("en"),
    );
    const filtered = matching.length < rows.length ? ` that match "${find("input").value}", out of ${all}` : "";
    find("[role=status]").textContent = page.length ? `Rows ${from} to ${to} of ${of}${filtered}` : "No rows match";
    // A button that is really disabled would lose the keyboard's focus.
    previous.setAttribute("aria-disabled", start === 0);
    next.setAttribute("aria-disabled", start + count >= matching.length);
  }

  function filter() {
    const words = find("input").value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length) haystacks ??= rows.map((row) => [row[0], row[keys.indexOf("outcome")]].flat().join(" ").toLowerCase());
    const matches = (at, word) => (FLAGS.includes(word) ? hasFlag(rows[at], keys, word) : haystacks[at].includes(word));
    matching = order.filter((at) => words.every((word) => matches(at, word)));
    first = 0;
    draw();
  }

  function sort(header) {
    const column = Number(header.dataset.column);
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const isText = TEXT_COLUMNS.includes(keys[column]);
    const cells = rows.map((row) => (isText ? textOf(row[column]) : numberOf(row, keys, column)));
    const compare = isText ? collator.compare : (a, b) => (a > b) - (a < b);
    order = [...order].sort((a, b) => sign * compare(cells[a], cells[b]) || a - b);
    find("[aria-sort]")?.removeAttribute("aria-sort");
    find(".order").hidden = true;
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    filter();
  }

  find("label").hidden = false;
  find(".pages").hidden = rows.length <= pageRows;
  find("input").addEventListener("input", filter);
  for (const header of section.querySelectorAll("[data-column]")) {
    header.addEventListener("click", () => sort(header));
  }
  for (const button of [previous, next]) {
    button.addEventListener("click", () => {
      if (button.getAttribute("aria-disabled") === "true") return;
      first += pageRows * Number(button.dataset.step);
      draw();
    });
  }
  addEventListener("beforeprint", () => draw(0, matching.length < rows.length ? MOST_PRINTED : printedRows));
  addEventListener("afterprint", () => draw());
  draw();
}

document.querySelectorAll(".ranges").forEach(enliven);

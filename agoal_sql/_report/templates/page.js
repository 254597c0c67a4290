"use strict";
// Data reaches the page only as text nodes, never as HTML.

const FIRST_ROWS = 15;
const MORE_ROWS = 100;
const CHANCE = "Could be chance";
const LOWEST_FIRST = ["id", "premise", "goal"];
const byText = new Intl.Collator("en", { numeric: true }).compare;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const commas = (number) => number.toLocaleString("en-US");

async function copy(block) {
  try {
    await navigator.clipboard.writeText(block.textContent);
    return true;
  } catch {
    // There is no clipboard API on plain HTTP, and mail previews refuse it.
    getSelection().selectAllChildren(block);
    return document.execCommand("copy");
  }
}

function addCopyButton(details) {
  const button = element("button", { type: "button", className: "copy" }, "Copy");
  button.addEventListener("click", async () => {
    const isCopied = await copy(details.querySelector("pre"));
    button.textContent = isCopied ? "Copied" : "Selected: copy it with your keyboard";
    setTimeout(() => (button.textContent = "Copy"), 3000);
  });
  details.append(button);
  return details;
}

// The positions are those that listing.py writes.
function readRows(data) {
  return data.rows.map((row) => {
    const [id, goalIndex, conditionIndexes, tagIndex, ...cells] = row;
    // A cell is a count, or a number to sort by with its text.
    const measures = (read) =>
      Object.fromEntries(data.measures.map((key, index) => [key, read(cells[index])]));
    const goal = data.goals[goalIndex];
    const named = conditionIndexes.map((index) => data.conditions[index]);
    const conditions = named.filter(([, text]) => text);
    const words = conditions.map(([, text]) => text);
    return {
      goalIndex,
      words,
      columns: named.map(([column]) => column),
      tags: data.tags[tagIndex],
      sql: () => goal.query.join(conditions.map(([, , predicate]) => predicate).join(" AND ")),
      values: {
        id,
        premise: words.join(" and "),
        goal: goal.name,
        ...measures((cell) => (Array.isArray(cell) ? (cell[0] ?? -Number.MAX_VALUE) : cell)),
      },
      texts: () => ({
        id: String(id),
        goal: goal.name,
        ...measures((cell) => (Array.isArray(cell) ? cell[1] : commas(cell))),
      }),
    };
  });
}

function premiseParts(row) {
  const words = row.words.flatMap((text) => [" and ", element("b", {}, text)]).slice(1);
  const tags = row.tags.map((tag) =>
    element("span", { className: tag === CHANCE ? "ag-tag chance" : "ag-tag" }, tag),
  );
  const sql = [element("summary", {}, "SQL"), element("pre", {}, row.sql())];
  return [
    element("span", { className: "words" }, ...words),
    " ",
    ...tags,
    addCopyButton(element("details", { className: "sql" }, ...sql)),
  ];
}

function drawRow(row, headings) {
  const texts = row.texts();
  const cells = headings.map((heading) => {
    const key = heading.dataset.key;
    const cell = element("td", {}, ...(key === "premise" ? premiseParts(row) : [texts[key]]));
    Object.assign(cell.dataset, { key, label: heading.textContent });
    return cell;
  });
  return element("tr", {}, ...cells);
}

function setUpListing(section) {
  const find = (selector) => section.querySelector(selector);
  const data = JSON.parse(find("script").textContent);
  const rows = readRows(data);
  const headings = [...section.querySelectorAll("th")];
  const [goal, column, significant] = ["goal", "column", "significant"].map((name) =>
    find(`[name=${name}]`),
  );
  let most = FIRST_ROWS;

  const passes = (row) =>
    (goal.value === "" || row.goalIndex === Number(goal.value)) &&
    (column.value === "" || row.columns.includes(Number(column.value))) &&
    !(significant.checked && row.tags.includes(CHANCE));

  function draw() {
    const kept = rows.filter(passes);
    const shown = kept.slice(0, most);
    const noun = section.dataset.noun;
    find("tbody").replaceChildren(...shown.map((row) => drawRow(row, headings)));
    find("[role=status]").textContent = kept.length
      ? `Showing ${commas(shown.length)} of ${commas(kept.length)} ${noun}${kept.length > 1 ? "s" : ""}.`
      : `No ${noun} in this table passes these filters.`;
    find(".more").hidden = shown.length === kept.length;
  }

  function sortBy(heading) {
    const key = heading.dataset.key;
    const before = heading.getAttribute("aria-sort");
    const ascends = before ? before === "descending" : LOWEST_FIRST.includes(key);
    headings.forEach((each) => each.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", ascends ? "ascending" : "descending");
    const compare = typeof rows[0].values[key] === "string" ? byText : (a, b) => a - b;
    rows.sort(
      ({ values: a }, { values: b }) =>
        (ascends ? 1 : -1) * compare(a[key], b[key]) || a.id - b.id,
    );
    draw();
  }

  data.goals.forEach(({ name }, index) => goal.add(new Option(name, index)));
  data.columns.forEach((name, index) => column.add(new Option(name, index)));
  headings.forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
  find(".filters").addEventListener("change", () => {
    most = FIRST_ROWS;
    draw();
  });
  find(".more").addEventListener("click", () => {
    most += MORE_ROWS;
    draw();
  });
  draw();
  find(".interactive").hidden = false;
}

document.querySelectorAll("details.sql").forEach(addCopyButton);
document.querySelectorAll(".listing").forEach(setUpListing);

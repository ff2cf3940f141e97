// How a file was read: a table's first rows with the role of each column, and the reader's questions.

import { act } from "./bench.js";
import { button, byId, counted, field, form, h, select } from "./dom.js";

const NAMES = { name: "Task name", id: "ID", WBS: "WBS", ignore: "Not used" };
const roleName = role => NAMES[role] ?? role[0].toUpperCase() + role.slice(1);
const reread = (option, value) => act("reread", { option, value }, "Reading…");

function columns({ columns, rows, count, usual, further }) {
  const option = role => h("option", { value: role }, roleName(role));
  const list = ({ position, heading, role }) => h("select", {
    "aria-label": `Role of ${heading}`,
    value: role,
    onchange: event => act("role", { column: position, role: event.target.value }, "Reading…"),
  }, [...usual, "ignore"].map(option),
    h("optgroup", { label: "More" }, [...new Set([...further, role])].filter(each => ![...usual, "ignore"].includes(each)).map(option)));
  const cell = (tag, k, content) => h(columns[k].role === "ignore" ? `${tag}.unused` : tag, content);
  return [
    h("div.sheet", { tabindex: 0, role: "group", "aria-label": "The first rows" }, h("table",
      h("thead",
        h("tr", columns.map((column, k) => cell("td", k, list(column)))),
        h("tr", columns.map((column, k) => cell("th", k, column.heading)))),
      h("tbody", rows.map(row => h("tr", row.map((text, k) => cell("td", k, text))))))),
    count > rows.length && h("p.note", `The first ${rows.length} of ${counted(count, "row")}.`),
  ];
}

function question({ refusal, answers, table }) {
  const offer = ({ text, start }, position) => start
    ? form(({ start }) => reread("start", start),
      field("The plan starts on", h("input", { type: "date", name: "start", required: true, value: start.match(/^\d{4}-\d\d-\d\d/)?.[0] ?? "" })),
      h("button.strong", "Use this date"))
    : button(text.replace(/^(?:If|To|Or) (.)/, (_, first) => first.toUpperCase()), () => act("answer", { position }, "Reading…"), {}, ".strong");
  return h("div.box.bad", { id: "refusal", role: "alert" },
    h("h3", table ? "Levelwise needs your help with this table" : "This file cannot be opened"),
    h("p.lines", refusal),
    h("div.row", answers.map(offer)));
}

function options(reading) {
  const { options, table, projects } = reading;
  const given = option => ({ id: `read-${option}`, value: options[option] ?? "", onchange: event => reread(option, event.target.value) });
  const list = (label, option, choices) => {
    const known = !options[option] || choices.some(([value]) => value === options[option]);
    return field(label, select(known ? choices : [...choices, [options[option], options[option]]], given(option)));
  };
  const text = (label, option, placeholder) => field(label, h("input", { ...given(option), placeholder, size: 12 }));
  // While a year is being typed, the field passes through the years 2, 20 and 202.
  const date = (label, option) => field(label, h("input", {
    ...given(option),
    type: "date",
    onchange: ({ target }) => (!target.value || target.value >= "1980") && reread(option, target.value),
  }));
  const same = names => names.map(name => [name, name]), guess = ["", "As the file suggests"];
  const status = (reading.planned || options.status_date) && date("Status date", "status_date");
  const encoding = text("Text encoding", "encoding", "cp1252");
  if (!table) {
    const several = projects.length > 1 || options.project;
    return h("div.row",
      several && list("Project", "project", [["", "The largest"], ...same(projects), ["all", "All, on their shared resources"]]),
      status, (projects.length > 0 || options.encoding) && encoding);
  }
  return [
    h("div.row",
      table.sheets.length > 1 && list("Sheet", "sheet", [["", `${table.sheet} (guessed)`], ...same(table.sheets)]),
      date("Start date", "start"),
      list("Working week", "week", [guess, ["mon-fri", "Monday to Friday"], ["mon-sat", "Monday to Saturday"], ["sun-thu", "Sunday to Thursday"], ["mon-sun", "Every day"]]),
      text("Public holidays", "holidays", "Country, as GB")),
    !reading.dated && h("p.note", "The table has no dates. Give a start date to get some; without one, time counts in steps from 0."),
    h("details", h("summary", "More ways to read it"), h("div.row",
      list("Order in dates", "date_order", [guess, ["dmy", "Day, month, year"], ["mdy", "Month, day, year"], ["ymd", "Year, month, day"]]),
      list("Decimal mark", "decimal", [guess, [".", "Point"], [",", "Comma"]]),
      text("Rows to leave out", "skip_rows", "7,12-15"), text("Cells to leave out", "skip_cells", "F12,G7"), encoding, status,
      options.column && button("Guess all columns again", () => reread("column", "")))),
  ];
}

export function readingPage(reading, hasPlan) {
  const { file, table, found, notes, refusal } = reading;
  return [
    h("h2", { tabindex: -1 }, table ? `Check the columns of ${file}` : file),
    h("p.note", table && "Above each column is what Levelwise takes it for. Correct any that is wrong."),
    h("div", refusal && question(reading)),
    h("div", table && columns(table)),
    h("div", options(reading)),
    h("ul.notes", notes.map(note => h("li", note))),
    h("div.row.last",
      button("Show my plan", () => act("accept"), { id: "accept", disabled: !found }, ".primary"),
      found && h("span", { id: "found" }, Object.entries(found).map(([word, count]) => counted(count, word)).join(", ")),
      h("span.gap"),
      button("Choose another file…", () => byId("picker").click()),
      button(hasPlan ? "Back to the plan" : "Back", () => act("cancel"))),
  ];
}

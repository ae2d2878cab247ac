// Names come from users' files, so they reach the page only as text nodes.
const SHOWN_LETTERS = 20000;
const SHOWN_ROWS = 500;
const PREVIEW = 30;
// What is fetched across samples waits in the browser's memory.
const MOST_KEPT = 500e6;

const $ = id => document.getElementById(id);
const count = number => number.toLocaleString("en");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

function size(bytes) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  let unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.length; unit++) bytes /= 1000;
  return `${unit ? bytes.toPrecision(3) : bytes} ${units[unit]}`;
}

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const cell = (content, className = "") => make("td", {className}, content);
const row = (...cells) => make("tr", {}, ...cells);
const link = (text, action) => make("button", {className: "link", onclick: handler(action)}, text);

function offer(anchor, parts) {
  URL.revokeObjectURL(anchor.href);
  anchor.hidden = !parts.length;
  anchor.href = URL.createObjectURL(new Blob(parts, {type: "text/plain"}));
}

async function ask(question, parameters, signal) {
  const response = await fetch(`page/${question}?${new URLSearchParams(parameters)}`, {signal});
  if (!response.ok) throw Object.assign(new Error((await response.text()).trim()), {status: response.status});
  return response.json();
}

// Each view has one line of requests under way, and a newer one ends the older.
const underWay = {};
function restart(view) {
  underWay[view]?.abort();
  underWay[view] = new AbortController();
  return underWay[view].signal;
}

function handler(action) {
  return async event => {
    event?.preventDefault();
    $("problem").hidden = true;
    try {
      await action();
    } catch (error) {
      if (error.name === "AbortError") return;
      $("problem").textContent = error.status ? error.message : `The server does not answer: ${error.message}`;
      $("problem").hidden = false;
    }
  };
}

function show(view) {
  for (const each of ["sample", "across", "report"]) {
    $(each).hidden = each !== view;
    $(`show-${each}`).setAttribute("aria-pressed", each === view);
  }
  if (view !== "report") return;
  $("reporting").hidden = false;
  $("plots").src = "report";
}

// ---- The list ----

let chosen = null;

function listed(item) {
  const button = make("button", {onclick: handler(() => choose(item))}, make("span", {}, item.name),
                      make("small", {}, item.kind === "reference" ? "reference" : size(item.size)));
  button.dataset.number = item.number;
  return make("li", {}, button);
}

function markChosen() {
  for (const button of $("items").querySelectorAll("button")) {
    button.ariaCurrent = Number(button.dataset.number) === chosen?.number ? "true" : null;
  }
}

async function search(from) {
  const answer = await ask("items", {match: $("search").value.trim(), from}, restart("list"));
  document.title = $("title").textContent = answer.title;
  if (!from) $("items").replaceChildren();
  $("items").append(...answer.items.map(listed));
  $("matched").textContent = `${count(answer.matched)} of ${count(answer.count)}`;
  $("more-items").hidden = $("items").children.length >= answer.matched;
  markChosen();
}

async function chooseNamed(name) {
  const [item] = (await ask("items", {name})).items;
  if (item) await choose(item);
}

// ---- One sample ----

async function fetchRegion() {
  const answer = await ask("region", {item: chosen.number, region: $("region").value.trim()}, restart("region"));
  const cut = answer.fasta.length > SHOWN_LETTERS;
  $("sequence").textContent = answer.fasta.slice(0, SHOWN_LETTERS);
  $("sequence").hidden = false;
  $("remark").textContent = [answer.remark && `The record ${answer.remark}.`, cut && "The download has the rest."]
    .filter(Boolean).join(" ");
  offer($("save-region"), [answer.fasta]);
}

function recordRow(record) {
  const name = record.name.includes(":") ? `{${record.name}}` : record.name;
  const start = () => {
    $("region").value = record.length ? `${name}:1-${Math.min(record.length, 1000)}` : name;
    return fetchRegion();
  };
  return row(cell(link(record.name, start)), cell(count(record.length), "number"));
}

async function listRecords() {
  const records = await ask("records", {item: chosen.number, from: $("records").children.length}, restart("records"));
  $("records").append(...records.map(recordRow));
  $("more-records").hidden = $("records").children.length >= chosen.records;
}

async function listLeans() {
  const answer = await ask("leans", {item: chosen.number}, restart("leans"));
  const rest = answer.leans.length < answer.count ? `, of which ${answer.leans.length} are listed` : "";
  $("lean-count").textContent = answer.count ? `${counted(answer.count, "sample")}${rest}.` : "No other sample.";
  $("lean-table").hidden = !answer.count;
  $("leans").replaceChildren(...answer.leans.map(lean => row(
    cell(lean.removed ? `${lean.name} (removed)` : link(lean.name, () => chooseNamed(lean.name))),
    cell(lean.for), cell(lean.direct ? "directly" : "at a remove"))));
}

async function choose(item) {
  chosen = item;
  restart("region");
  show("sample");
  markChosen();
  $("name").textContent = item.name;
  $("facts").textContent = `${counted(item.records, "record")}; ${size(item.size)}, stored in ${size(item.stored_size)}` +
    (item.reference === null ? "." : ` against ${item.reference}.`);
  $("download").href = `.${item.path}`;
  $("download-index").href = `.${item.path}.fai`;
  $("url").value = $("download").href;
  $("copy").textContent = "Copy URL for IGV";
  for (const id of ["records", "leans", "remark", "lean-count"]) $(id).replaceChildren();
  for (const id of ["sequence", "save-region", "more-records", "lean-table"]) $(id).hidden = true;
  $("chosen").hidden = false;
  await Promise.all([listRecords(), listLeans()]);
}

// Only a secure page has navigator.clipboard, which one on another machine is not.
async function copyUrl() {
  $("url").select();
  const copied = document.execCommand("copy") || await navigator.clipboard?.writeText($("url").value).then(() => true, () => false);
  $("copy").textContent = copied ? "Copied" : "Press Ctrl-C";
}

// ---- Across samples ----

let across = null;

function foundRows(item, answer) {
  const rows = answer.fasta.split(/^>/m).slice(1).map(record => {
    const [header, ...lines] = record.split("\n");
    const bases = lines.join("");
    const where = header.startsWith(item.name) ? header.slice(item.name.length).replace(/^[ #]/, "") : header;
    return row(cell(item.name), cell(where), cell(count(bases.length), "number"),
               cell(bases.slice(0, PREVIEW) + (bases.length > PREVIEW ? "\u2026" : ""), "bases"));
  });
  if (answer.remark) rows.push(row(cell(item.name), make("td", {className: "quiet", colSpan: 3}, answer.remark)));
  return rows;
}

// A sample that lacks the record, or is damaged, does not stop the others.
async function askSample(item, signal) {
  try {
    return await ask(across.way, {item: item.number, region: across.region, named: 1}, signal);
  } catch (error) {
    if (error.status !== 404 && error.status !== 500) throw error;
    return {fasta: "", remark: error.message};
  }
}

async function fetchBatch(signal) {
  const {items, matched} = await ask("items", {match: across.match, from: across.done}, signal);
  const samples = items.filter(item => item.kind === "sample");
  const answers = await Promise.all(samples.map(item => askSample(item, signal)));
  answers.forEach((answer, i) => {
    if ($("found").children.length < SHOWN_ROWS) $("found").append(...foundRows(samples[i], answer));
    if (answer.fasta) across.parts.push(answer.fasta);
    across.kept += answer.fasta.length;
  });
  across.done += items.length;
  across.asked += samples.length;
  across.left = items.length ? matched - across.done : 0;
  $("found-table").hidden = !$("found").children.length;
  $("progress").textContent = `Found in ${count(across.parts.length)} of ${counted(across.asked, "sample")}` +
    (across.left ? `, with ${count(across.left)} to go.` : ".") +
    ($("found").children.length >= SHOWN_ROWS ? " The table has the first, and the download all." : "") +
    (across.kept > MOST_KEPT ? " That is all that the page holds; the locus and get commands have no limit." : "");
}

async function fetchAcross(toTheEnd) {
  const signal = restart("across");
  const own = across;
  $("stop").hidden = false;
  $("go-on").hidden = true;
  try {
    do await fetchBatch(signal);
    while (toTheEnd && across.left && across.kept <= MOST_KEPT);
  } finally {
    if (own === across) {
      $("stop").hidden = true;
      $("go-on").hidden = !across.left || across.kept > MOST_KEPT;
      offer($("save-across"), across.parts);
    }
  }
}

function startAcross() {
  across = {way: $("across-form").elements.way.value, region: $("across-region").value.trim(),
            match: $("search").value.trim(), done: 0, asked: 0, left: 0, kept: 0, parts: []};
  $("found").replaceChildren();
  $("progress").textContent = "Fetching\u2026";
  return fetchAcross(false).catch(error => {
    if (error.name !== "AbortError") $("progress").replaceChildren();
    throw error;
  });
}

for (const view of ["sample", "across", "report"]) $(`show-${view}`).onclick = handler(() => show(view));
$("plots").onload = () => { $("reporting").hidden = true; };
$("search").oninput = handler(() => search(0));
$("more-items").onclick = handler(() => search($("items").children.length));
$("more-records").onclick = handler(listRecords);
$("region-form").onsubmit = handler(fetchRegion);
$("copy").onclick = handler(copyUrl);
$("across-form").onsubmit = handler(startAcross);
$("go-on").onclick = handler(() => fetchAcross(true));
$("stop").onclick = () => underWay.across.abort();
handler(() => search(0))();

// Text from a score enters the page only as text nodes, and a picture only as an image, which cannot run.

const PAGE_SIZE = 50;
const NOUNS = { error: "error", warning: "warning", info: "hint" };

const byId = (id) => document.getElementById(id);
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

// A habit is shown once, and counts as all its findings.
const total = (some) => some.reduce((sum, finding) => sum + finding.count, 0);

const headlines = JSON.parse(byId("headlines").textContent);
const scores = [...document.querySelectorAll("script.score")].map((data, index) => ({
  ...JSON.parse(data.textContent),
  key: String(index),
  packed: data.nextElementSibling,
}));
const folder = commonFolder(scores.map((score) => score.path));
for (const score of scores) score.name = score.path.slice(folder.length);
const findings = scores.flatMap((score) =>
  score.findings.map((finding) => ({
    ...finding,
    score,
    words: [score.name, finding.rule, finding.place, finding.message].join(" ").toLowerCase(),
  })),
);
const filters = byId("filters").elements;
let matching = findings;
let page = 0;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

function commonFolder(paths) {
  const parent = (path) => path.replace(/[^/]*\/?$/, "");
  let common = parent(paths[0] ?? "");
  for (const path of paths) while (!path.startsWith(common)) common = parent(common);
  return common;
}

function groups(items, keyOf) {
  const grouped = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!grouped.has(key)) grouped.set(key, []);
    grouped.get(key).push(item);
  }
  return grouped;
}

function bySeverity(some) {
  const grouped = groups(some, (finding) => finding.severity);
  return Object.keys(NOUNS)
    .filter((severity) => grouped.has(severity))
    .map((severity) => [severity, total(grouped.get(severity))]);
}

function inWords(some) {
  return bySeverity(some)
    .map(([severity, number]) => count(number, NOUNS[severity]))
    .join(", ");
}

// Pictures

async function unpack(score) {
  const bytes = Uint8Array.from(atob(score.packed.textContent), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// Both are emptied with each page, so that only its own pictures are held unpacked.
const unpacked = new Map();
const awaited = new Map();

const nearView = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "600px" },
);

async function draw(figure) {
  nearView.unobserve(figure);
  if (!awaited.has(figure)) return;
  const { score, picture, fixed, place } = awaited.get(figure);
  if (!unpacked.has(score)) unpacked.set(score, unpack(score));
  const pictures = await unpacked.get(score);
  const image = (index, alt) =>
    Object.assign(new Image(), { alt, src: `data:image/svg+xml,${encodeURIComponent(pictures[index])}` });
  figure.replaceChildren(image(picture, `The notes of ${place}`));
  if (fixed === null) return;
  const caption = element("b", "", "After the first fix");
  figure.append(element("div", "fixed", image(fixed, "The same measure after the first fix"), caption));
}

// The list

function source(lines) {
  const texts = lines.map(([, ...parts]) => parts.join("")).filter((text) => text.trim());
  const indent = Math.min(...texts.map((text) => text.search(/\S/)));
  const rows = lines.map(([number, before, marked, after]) => {
    const text = before + marked + after;
    const part = (start, end) => text.slice(Math.max(start, indent), end);
    const end = before.length + marked.length;
    return element(
      "div",
      "",
      element("span", "number", String(number)),
      part(0, before.length),
      marked && element("mark", "", part(before.length, end)),
      part(end),
    );
  });
  return element("pre", "", ...rows);
}

function card(finding) {
  const rule = element("span", "rule", `${NOUNS[finding.severity]}: ${finding.rule}`);
  rule.title = headlines[finding.rule];
  const place = [finding.place, finding.line && `line ${finding.line}`].filter(Boolean).join(", ");
  const figure = finding.picture !== null && element("figure");
  if (figure) {
    awaited.set(figure, finding);
    nearView.observe(figure);
  }
  return element(
    "article",
    finding.severity,
    element("p", "where", rule, element("span", "path", finding.score.name), element("span", "place", place)),
    element("h3", "", finding.message),
    finding.more && element("p", "related", finding.more),
    element("div", "evidence", finding.source.length && source(finding.source), figure),
    ...finding.related.map(([text, line]) => element("p", "related", line ? `Line ${line}: ${text}` : text)),
    ...finding.fixes.map(([title, safe, confidence, reason], rank) =>
      element(
        "p",
        "fix",
        element("b", "", safe ? "Safe fix: " : rank ? "Or: " : "Fix: "),
        safe ? title : `${title} (${confidence}). ${reason}`.trimEnd(),
      ),
    ),
  );
}

function showPage(number) {
  page = number;
  nearView.disconnect();
  awaited.clear();
  unpacked.clear();
  const pages = Math.ceil(matching.length / PAGE_SIZE);
  byId("findings").replaceChildren(...matching.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map(card));
  byId("page").textContent = `Page ${page + 1} of ${pages}`;
  byId("page").parentElement.hidden = pages < 2;
  byId("previous").disabled = page === 0;
  byId("next").disabled = page + 1 >= pages;
}

function turn(by) {
  showPage(page + by);
  byId("findings").scrollIntoView();
}

// Charts and filters

function chart(filter, grouped, labelOf) {
  const rows = [...grouped].sort(([, one], [, other]) => total(other) - total(one));
  const bars = rows.map(([key, some]) => {
    const segments = bySeverity(some).map(([severity, number]) => {
      const segment = element("span", severity);
      segment.style.width = `${(100 * number) / total(rows[0][1])}%`;
      return segment;
    });
    const row = element(
      "button",
      "",
      element("span", "label", element("bdi", "", labelOf(key))),
      element("span", "bar", ...segments),
      element("span", "total", total(some).toLocaleString("en")),
    );
    row.title = `${labelOf(key)}: ${inWords(some)}`;
    row.setAttribute("aria-pressed", filter.value === key);
    row.onclick = () => {
      filter.value = filter.value === key ? "" : key;
      update();
      // The rows are new, in the same order.
      byId(`by-${filter.name}`).children[bars.indexOf(row)].focus({ preventScroll: true });
    };
    return row;
  });
  byId(`by-${filter.name}`).replaceChildren(...bars);
}

function update() {
  const words = filters.words.value.trim().toLowerCase();
  const [rule, score] = [filters.rule.value, filters.score.value];
  const severities = Object.keys(NOUNS).filter((severity) => filters[severity].checked);
  const searched = findings.filter((each) => severities.includes(each.severity) && each.words.includes(words));
  const ofRule = (each) => !rule || each.rule === rule;
  const ofScore = (each) => !score || each.score.key === score;
  // A chart leaves out its own filter, so that the other choices stay in view.
  chart(filters.rule, groups(searched.filter(ofScore), (each) => each.rule), String);
  chart(filters.score, groups(searched.filter(ofRule), (each) => each.score.key), (key) => scores[key].name);
  matching = searched.filter(ofRule).filter(ofScore);
  byId("matching").textContent = count(total(matching), "finding");
  showPage(0);
}

const faulty = scores.filter((score) => score.findings.length);
byId("totals").textContent =
  (findings.length ? `${inWords(findings)} in ${faulty.length.toLocaleString("en")} of ` : "No findings in ") +
  count(scores.length, "file") +
  (folder ? ` under ${folder}` : ".");
for (const rule of [...new Set(findings.map((finding) => finding.rule))].sort()) filters.rule.add(new Option(rule));
for (const score of faulty) filters.score.add(new Option(score.name, score.key));
byId("filters").oninput = update;
byId("filters").onsubmit = (event) => event.preventDefault();
byId("clear").onclick = () => {
  byId("filters").reset();
  update();
};
byId("previous").onclick = () => turn(-1);
byId("next").onclick = () => turn(1);
document.querySelector("main").hidden = !findings.length;
update();

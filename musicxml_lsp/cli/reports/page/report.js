// Text from a score enters the page only as text nodes, and a picture only as an image, which cannot run.

const PAGE_SIZE = 50;
const NOUNS = { error: "error", warning: "warning", info: "hint" };

const byId = (id) => document.getElementById(id);
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

const total = (some) => some.reduce((sum, share) => sum + share.count, 0);

const headlines = JSON.parse(byId("headlines").textContent);
const scores = [...document.querySelectorAll("script.score")].map((data, index) => ({
  ...JSON.parse(data.textContent),
  key: String(index),
  packed: data.nextElementSibling,
}));
const folder = commonFolder(scores.map((score) => score.path));
for (const score of scores) score.name = score.path.slice(folder.length);
const findings = scores.flatMap((score) => score.findings.map((finding) => ({ ...finding, score })));
// A habit is shown once, and has a share for each rule and level of its findings. Counts and filters go by shares.
const shares = findings.flatMap((finding) =>
  finding.counts.map(([rule, severity, count]) => ({
    finding,
    score: finding.score,
    rule,
    severity,
    count,
    words: folded([finding.score.name, rule, finding.place, finding.message].join(" ")),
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
  const grouped = groups(some, (share) => share.severity);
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
    scanOf(finding),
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
  keepFilters();
}

function turn(by) {
  showPage(page + by);
  byId("findings").scrollIntoView();
}

// Charts and filters

function chart(filter, grouped, labelOf) {
  const byLabel = (one, other) => (labelOf(one) < labelOf(other) ? -1 : 1);
  const rows = [...grouped].sort(([a, one], [b, other]) => total(other) - total(one) || byLabel(a, b));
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

function folded(text) {
  return text.normalize("NFD").replace(/\p{Mark}/gu, "").toLowerCase();
}

// Words match in any order. A number matches only a whole number, and stays with "measure" or "voice" before it.
function searches(text) {
  const terms = folded(text).match(/(?:\b(?:measure|voice)\s+(?=\d))?[^\s,]+/g) ?? [];
  return terms.map((term) => {
    const literal = term.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/\s+/, " ");
    return new RegExp((/^\d/.test(term) ? "(?<!\\d)" : "") + literal + (/\d$/.test(term) ? "(?!\\d)" : ""));
  });
}

// The address holds the filters, so that they outlast a reload and can be sent as a link.
function keepFilters() {
  const kept = {
    rule: filters.rule.value,
    score: scores[filters.score.value]?.name,
    words: filters.words.value,
    hide: Object.keys(NOUNS).filter((severity) => !filters[severity].checked).join(" "),
    page: page && page + 1,
  };
  const hash = String(new URLSearchParams(Object.entries(kept).filter(([, value]) => value)));
  if (hash !== location.hash.slice(1)) history.replaceState(history.state, "", `#${hash}`);
}

function restoreFilters() {
  const kept = new URLSearchParams(location.hash.slice(1));
  // The page may have been written anew, without that rule or score.
  filters.rule.value = rules.includes(kept.get("rule")) ? kept.get("rule") : "";
  filters.score.value = faulty.find((score) => score.name === kept.get("score"))?.key ?? "";
  filters.words.value = kept.get("words") ?? "";
  for (const severity of Object.keys(NOUNS)) filters[severity].checked = !kept.get("hide")?.includes(severity);
  update(Math.max(parseInt(kept.get("page")) || 1, 1) - 1);
}

function update(wantedPage = 0) {
  const words = searches(filters.words.value);
  const [rule, score] = [filters.rule.value, filters.score.value];
  const searched = shares.filter(
    (each) => filters[each.severity].checked && words.every((word) => word.test(each.words)),
  );
  const ofRule = (each) => !rule || each.rule === rule;
  const ofScore = (each) => !score || each.score.key === score;
  // A chart leaves out its own filter, so that the other choices stay in view.
  chart(filters.rule, groups(searched.filter(ofScore), (each) => each.rule), String);
  chart(filters.score, groups(searched.filter(ofRule), (each) => each.score.key), (key) => scores[key].name);
  const chosen = searched.filter(ofRule).filter(ofScore);
  matching = [...new Set(chosen.map((each) => each.finding))];
  byId("matching").textContent = count(total(chosen), "finding");
  showPage(Math.min(wantedPage, Math.max(Math.ceil(matching.length / PAGE_SIZE) - 1, 0)));
}

const faulty = scores.filter((score) => score.findings.length);
byId("totals").textContent =
  (findings.length ? `${inWords(shares)} in ${faulty.length.toLocaleString("en")} of ` : "No findings in ") +
  count(scores.length, "file") +
  (folder ? ` under ${folder}` : ".");
const rules = [...new Set(shares.map((share) => share.rule))].sort();
for (const rule of rules) filters.rule.add(new Option(rule));
for (const score of faulty) filters.score.add(new Option(score.name, score.key));
byId("filters").oninput = () => update();
window.onhashchange = restoreFilters;
byId("filters").onsubmit = (event) => event.preventDefault();
byId("clear").onclick = () => {
  byId("filters").reset();
  update();
};
byId("previous").onclick = () => turn(-1);
byId("next").onclick = () => turn(1);
document.querySelector("main").hidden = !findings.length;
for (const problem of new Set(scores.map((score) => score.scan?.problem).filter(Boolean))) {
  document.querySelector("header").append(element("p", "problem", problem));
}
restoreFilters();

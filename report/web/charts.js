// What every page's charts share. Users' text reaches the page through textContent only.
const DATA = JSON.parse(document.getElementById("data").textContent);
const DAY = 1440;
const WEEK = 7 * DAY;
const DAY_NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const INK = "#1b2733", SOFT = "#5c6b7a", BLUE = "#2563a8", GAIN = "#1f8a60", LOSS = "#c04848", CHECK = "#f0b429";

function rowsOf(table) {
  const columns = Object.entries(DATA.tables[table]);
  return columns[0][1].map((_, row) => Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
}

const wholeNumber = new Intl.NumberFormat("en", { maximumFractionDigits: 0, roundingMode: "halfEven" });
const number = (value) => (value === null ? "–" : wholeNumber.format(Math.abs(value) <= 0.5 ? 0 : value));
const money = (value) => `${number(value)} ${DATA.currency}`.trim();
const twoDigits = d3.format("02d");
const timeOfDay = (minute) => `${twoDigits(Math.floor((minute % DAY) / 60))}:${twoDigits(minute % 60)}`;
const dayName = (minute) => DAY_NAMES[Math.floor((minute % WEEK) / DAY)];
const clock = (minute) => `${dayName(minute)} ${timeOfDay(minute)}`;
const duration = (minutes) => `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)}`;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

const isNarrow = (container) => container.clientWidth > 0 && container.clientWidth < 420;

/** Append a plot as wide as its container. `options` may be a function of that width. */
function draw(container, options) {
  const width = container.clientWidth || 1100;
  const style = { fontFamily: "inherit", fontSize: "12px", color: SOFT, background: "none" };
  return container.appendChild(Plot.plot({ width, style, ...(typeof options === "function" ? options(width) : options) }));
}

/** Run `chart` on the element with this id, if the page has one. */
function within(id, chart) {
  const container = document.getElementById(id);
  if (container) chart(container);
}

/** Labelled horizontal bars, to either side of zero. Each has `name`, `value`, `colour` and perhaps `note`. */
function drawBars(container, bars, rowHeight) {
  if (isNarrow(container)) return drawNarrowBars(container, bars);
  const longest = (text) => Math.min(260, 7 * d3.max(bars, (bar) => (text(bar) ?? "").length));
  const y = (_, row) => row;
  const label = (bar) => number(bar.value);
  const [least, most] = d3.extent([0, ...bars.map((bar) => bar.value)]);
  const marginLeft = longest((bar) => bar.name) + 28, marginRight = longest((bar) => bar.note);
  const values = { y, x: "value", fill: INK };
  draw(container, {
    height: bars.length * rowHeight, marginTop: 0, marginBottom: 0, marginLeft, marginRight,
    x: {
      axis: null, domain: [least, most || (least ? 0 : 1)],
      insetLeft: least < 0 ? longest(label) + 10 : 0, insetRight: longest(label) + 16,
    },
    y: { axis: null, type: "band", padding: 0.3 },
    color: { type: "identity" },
    marks: [
      Plot.text(bars, { y, text: "name", frameAnchor: "left", dx: -marginLeft, fill: INK, fontSize: 13, lineWidth: 20, textOverflow: "ellipsis" }),
      Plot.barX(bars, { y, x: "value", fill: "colour", rx: 2 }),
      Plot.ruleX([0], { stroke: "#b4bfca" }),
      Plot.text(bars, { ...values, text: (bar) => (bar.value >= 0 ? label(bar) : null), textAnchor: "start", dx: 6 }),
      Plot.text(bars, { ...values, text: (bar) => (bar.value < 0 ? label(bar) : null), textAnchor: "end", dx: -6 }),
      Plot.text(bars, { y, text: "note", frameAnchor: "right", dx: marginRight, lineWidth: 20, textOverflow: "ellipsis" }),
    ],
  });
}

/** The same with each bar's words above it, where there is no room beside it. */
function drawNarrowBars(container, bars) {
  const y = (_, row) => row, above = { y, dy: -13, fill: INK };
  const [least, most] = d3.extent([0, ...bars.map((bar) => bar.value)]);
  draw(container, (width) => ({
    height: bars.length * 38 + 4, margin: 0, marginTop: 4,
    x: { axis: null, domain: [least, most || (least ? 0 : 1)] },
    y: { axis: null, type: "band", padding: 0 },
    color: { type: "identity" },
    marks: [
      Plot.text(bars, { ...above, text: (bar) => [bar.name, bar.note].filter(Boolean).join(": "), frameAnchor: "left", lineWidth: (width - 90) / 13.5, textOverflow: "ellipsis" }),
      Plot.text(bars, { ...above, text: (bar) => number(bar.value), frameAnchor: "right", fontWeight: 600 }),
      Plot.barX(bars, { y, x: "value", fill: "colour", rx: 2, insetTop: 15, insetBottom: 11 }),
    ],
  }));
}

/** Show `text` beside the pointer, or nothing if there is none. */
function showTooltip({ clientX, clientY }, text) {
  const tooltip = document.getElementById("tooltip");
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  tooltip.style.left = "0";
  const { offsetWidth, offsetHeight } = tooltip;
  tooltip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - offsetWidth - 20))}px`;
  tooltip.style.top = `${clientY + 16 + offsetHeight > innerHeight ? clientY - offsetHeight - 12 : clientY + 16}px`;
}

/** Show `describe(row)` while the pointer is on one of `shapes`, to which Plot has bound indexes into `rows`. */
function onHover(shapes, rows, describe) {
  shapes
    .on("pointermove", (event, index) => showTooltip(event, describe(rows[index])))
    .on("pointerleave", (event) => showTooltip(event, null));
}

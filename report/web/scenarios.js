const planned = rowsOf("scenarios").filter((scenario) => scenario.real_cost !== null && !scenario.is_far);

const TRADED = {
  changed_legs: (count) => `${counted(count, "leg")} changed`,
  mixed_legs: (count) => counted(count, "mixed leg"),
  fleet_stations: (count) => counted(count, "fleet-station"),
};

for (const { column, id, axis } of DATA.trade_offs) within(id, (container) => {
  const points = d3.sort(planned.filter((row) => row.saving !== null && row[column] !== null), (row) => row[column]);
  const unbeaten = points.filter((row) => !points.some((other) => other[column] <= row[column] && other.saving > row.saving));
  const at = { x: column, y: "saving" };
  // Scenarios that end in the same plan share a point, and so a label.
  const labels = d3.groups(points, (row) => `${row[column]} ${Math.round(row.saving)}`)
    .map(([, same]) => ({ ...same[0], scenario: same.map((row) => row.scenario).join("\n") }));
  const keyed = isNarrow(container); // there is room only for numbers, which a list explains
  const svg = draw(container, {
    height: 380, marginTop: 44, marginBottom: 40, marginLeft: 84, marginRight: keyed ? 44 : 70,
    x: { zero: column !== "fleet_stations", nice: true, insetLeft: 40, label: axis, ticks: keyed ? 4 : undefined, labelAnchor: "center", labelArrow: false, tickFormat: (legs) => (Number.isInteger(legs) ? number(legs) : "") },
    y: { zero: true, nice: true, grid: true, ticks: 6, label: null, tickSize: 0, tickFormat: number },
    marks: [
      Plot.ruleY([0], { stroke: "#b4bfca" }),
      Plot.line(unbeaten, { ...at, stroke: GAIN, strokeOpacity: 0.35, strokeWidth: 2 }),
      Plot.dot(points, { ...at, className: "scenario", fill: GAIN, r: 5.5 }),
      Plot.text(labels, { ...at, text: keyed ? (_, place) => place + 1 : "scenario", lineAnchor: "bottom", dy: -10, fill: INK, stroke: "#fff", pointerEvents: "none" }),
    ],
  });
  if (keyed) d3.select(container).append("ol").attr("class", "aside").selectAll("li").data(labels).join("li").text((row) => row.scenario.replaceAll("\n", "; "));
  const describe = (row) => `${row.scenario}\n${TRADED[column](row[column])}\nSaving ${money(row.saving)}`;
  onHover(d3.select(svg).selectAll(".scenario circle"), points, describe);
});

for (const column of ["real_cost", "saving"]) within(`season-${column}`, (container) => {
  const weeks = rowsOf("scenarios"), known = weeks.filter((row) => row[column] !== null);
  const names = [...new Set(weeks.map((row) => row.scenario))];
  const colour = d3.scaleOrdinal(names, [BLUE, ...d3.schemeTableau10.slice(1)]);
  const at = { x: (row) => new Date(row.week), y: column, stroke: (row) => colour(row.scenario) };
  const mondays = [...new Set(weeks.map((row) => row.week))].map((week) => new Date(week));
  if (names.length > 1) container.append(Plot.legend({ color: { domain: names, range: names.map(colour) } }));
  const svg = draw(container, {
    height: 260, marginTop: 20, marginLeft: 96, marginRight: isNarrow(container) ? 4 : 40,
    x: { type: "utc", inset: 20, label: null, tickFormat: "%-d %b", ticks: mondays.filter((_, place) => place % Math.ceil(mondays.length / (isNarrow(container) ? 4 : 14)) === 0) },
    y: { zero: column === "saving", nice: true, grid: true, ticks: 5, label: null, tickSize: 0, tickFormat: number },
    color: { type: "identity" },
    marks: [
      Plot.line(weeks, { ...at, z: "scenario", strokeOpacity: 0.45, strokeWidth: 2 }),
      Plot.dot(known, { ...at, className: "week", r: 4.5, fill: (row) => (row.week === row.solved_week ? colour(row.scenario) : "#fff") }),
    ],
  });
  onHover(d3.select(svg).selectAll(".week circle"), known, (row) => `${row.scenario}\nWeek of ${row.week}\n${money(row[column])}`);
});

within("cost-chart", (container) => {
  const bars = planned.map(({ scenario, real_cost, is_within_gap }) => {
    const value = real_cost - planned[0].real_cost;
    return { name: scenario, value, colour: is_within_gap ? SOFT : value > 0 ? LOSS : GAIN };
  });
  drawBars(container, bars, 30);
});

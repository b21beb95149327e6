const fleetColours = new Map(DATA.colours);
const legs = rowsOf("legs");
const SAVED = DATA.lacks_demand ? SOFT : GAIN;
const sayInstead = (container, words) => d3.select(container).append("p").attr("class", "aside").text(words);

within("savings-chart", (container) => {
  const names = { operating: "Operating", spill: "Spill", supplied: "Own figures", aircraft: "Aircraft", cancelled: "Cancelled", ferries: "Ferries", real_cost: "Total" };
  const bars = rowsOf("savings").filter(({ item }) => item in names).map(({ item, saving, planned_cost }) => ({
    name: names[item],
    value: saving ?? planned_cost,
    colour: item === "real_cost" ? "#14304f" : saving === null ? BLUE : saving < 0 ? LOSS : SAVED,
  }));
  drawBars(container, bars, bars.length > 3 ? 34 : 42);
});

within("routes-chart", (container) => {
  const EACH_WAY = 6;
  const routes = rowsOf("routes"), total = (some) => d3.sum(some, (route) => route.saving);
  const note = (route) => (route.changed_legs ? `${route.changed_legs} of ${route.legs} legs, ${route.main_change}` : "same fleets, other passengers");
  const barsOf = (some, colour) => some.slice(0, EACH_WAY).map((route) => ({ name: route.route, value: route.saving, colour, note: note(route) }));
  const winners = routes.filter((route) => route.saving > 0.5), losers = routes.filter((route) => route.saving < -0.5).reverse();
  if (!winners.length && !losers.length) return sayInstead(container, "No route has a saving to show.");
  drawBars(container, [...barsOf(winners, SAVED), ...barsOf(losers, LOSS).reverse()], 22);
  sayInstead(container, `In all, ${money(total(winners))} is gained on ${counted(winners.length, "route")}, and ${money(-total(losers))} is lost on ${number(losers.length)}.`);
});

within("leg-search", (input) => {
  const everyLeg = [...legs, ...rowsOf("cancellations").map((leg) => ({ ...leg, fleet: null, cancelled: true }))];
  const search = legSearch(input, everyLeg);
  const maps = [["current_fleet", "map-today"], ["fleet", "map-plan"]].map(([side, id]) => [side, document.getElementById(id)]);
  within("grid", (table) => flightGrid(table, everyLeg, search));
  within("map", () => routeMaps(maps.filter(([, container]) => container), everyLeg, rowsOf("stations"), fleetColours, search));
  within("changed-legs", (table) => changedLegsTable(table, legs, search));
  within("changed-routes", (table) => routesTable(table, rowsOf("routes"), legs, search));
  within("markets", (table) => marketsTable(table, rowsOf("markets"), search));
  within("gantt", (container) => gantt(container, legs, fleetColours, search));
});

const hangarUse = d3.group(rowsOf("hangar_use"), (step) => step.station);
const hangarCharts = document.querySelectorAll(".hangar-chart");
rowsOf("checks").forEach(({ station, peak_checks, maintenance_slots: slots }, place) => {
  const steps = hangarUse.get(station) ?? [{ minute: 0, checks: 0 }];
  const week = [...steps, { ...steps.at(-1), minute: WEEK }], line = { x: "minute", y: "checks", curve: "step-after" };
  const top = Math.max(1, peak_checks, slots ?? 0);
  draw(hangarCharts[place], {
    height: 104, marginTop: 16, marginBottom: 22, marginLeft: 28, marginRight: 4,
    x: { domain: [0, WEEK] },
    y: { domain: [0, top], ticks: [0, top], tickFormat: "d", tickSize: 0, label: null },
    marks: [
      weekAxis([0, WEEK], "bottom"),
      Plot.areaY(week, { ...line, fill: CHECK, fillOpacity: 0.45 }),
      Plot.lineY(week, { ...line, stroke: "#b98200", strokeWidth: 1 }),
      slots !== null && [
        Plot.ruleY([slots], { className: "slots", stroke: LOSS, strokeDasharray: "5 3" }),
        Plot.text([slots], { y: slots, text: () => counted(slots, "slot"), frameAnchor: "right", dy: -8, fill: LOSS }),
      ],
      Plot.tip(steps, Plot.pointerX({ x: "minute", y: "checks", title: (step) => `${counted(step.checks, "check")} from ${clock(step.minute)}` })),
    ].filter(Boolean),
  });
});

within("limits-chart", (container) => {
  const BINS = 20;
  const bin = (string) => Math.min(BINS - 1, Math.floor(string.limit_share * BINS)) / BINS;
  const counts = d3.flatRollup(rowsOf("strings"), (strings) => strings.length, (string) => string.fleet, bin);
  draw(container, {
    height: 230, marginTop: 26, marginBottom: 38, marginLeft: 34,
    x: { domain: [0, 1], tickFormat: "%", label: "Share used of the nearest limit", labelAnchor: "center", labelArrow: false },
    y: { grid: true, label: "Strings", labelArrow: false, tickSize: 0, tickFormat: (count) => (Number.isInteger(count) ? count : "") },
    color: { type: "identity" },
    marks: [
      Plot.rectY(counts, { x1: (row) => row[1], x2: (row) => row[1] + 1 / BINS, y: (row) => row[2], fill: (row) => fleetColours.get(row[0]), insetLeft: 1 }),
      Plot.ruleX([1], { stroke: LOSS, strokeDasharray: "5 3" }),
    ],
  });
});

within("progress-chart", (container) => {
  const moments = rowsOf("progress");
  if (!moments.length) return sayInstead(container, "The solver recorded no bound.");
  const plans = moments.filter((moment) => moment.incumbent !== null), last = moments.at(-1);
  // The first bounds lie far below the rest: the view starts a little under the root's.
  const root = (moments.findLast((moment) => moment.stage === "lp") ?? moments[0]).bound;
  const top = d3.max(moments, (moment) => Math.max(moment.bound, moment.incumbent ?? -Infinity));
  const spread = Math.max(top - root, Math.abs(top) * 2e-4, 10);
  const line = { x: "seconds", curve: "step-after", strokeWidth: 2, clip: true };
  const tag = { x: "seconds", textAnchor: "end", fontWeight: 600 };
  draw(container, {
    height: 262, marginTop: 10, marginBottom: 38, marginLeft: 7.5 * number(top).length + 10,
    x: { domain: [0, last.seconds * 1.02 || 1], label: "Seconds in the lp and ip stages", labelAnchor: "center", labelArrow: false },
    y: { domain: [root - 0.5 * spread, top + 0.2 * spread], grid: true, ticks: 5, tickFormat: number, tickSize: 0, label: null },
    marks: [
      Plot.line(moments, { ...line, y: "bound", stroke: BLUE }),
      Plot.line(plans, { ...line, y: "incumbent", stroke: GAIN }),
      Plot.dot(plans.filter((plan, place) => plan.incumbent !== plans[place - 1]?.incumbent), { x: "seconds", y: "incumbent", fill: GAIN }),
      Plot.text([last], { ...tag, y: "bound", text: () => "Proven bound", dy: 13, fill: BLUE }),
      Plot.text(plans.slice(-1), { ...tag, y: "incumbent", text: () => "Best plan", dy: -13, fill: GAIN }),
    ],
  });
});

addEventListener("load", () => requestAnimationFrame(() => setTimeout(() => document.body.classList.add("settled"), 100)));

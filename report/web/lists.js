// The lists that can be sorted: changed routes and legs, and markets.
const textColumn = (title, key) => ({ title, key, show: (row) => row[key] });
const figureColumn = (title, key) => ({ title, key, show: (row) => number(row[key]), numeric: true });
const savingColumns = (legs) => (legs.every((leg) => leg.operating_saving === null) ? [] : [
  figureColumn("Operating saving", "operating_saving"), figureColumn("Spill saving", "spill_saving"), figureColumn("Saving", "saving"),
]);

/** The rows that the search `finds`, by the last column at first. `say` is given how many are shown and found. */
function sortedList(table, columns, rows, search, { say, finds = search.finds, most = Infinity }) {
  const collator = new Intl.Collator("en", { numeric: true });
  let sorted = columns.at(-1), descending = Boolean(sorted.numeric);

  function inOrder(one, other) {
    const a = one[sorted.key], b = other[sorted.key];
    if (a === null || b === null) return (a === null) - (b === null);
    return (typeof a === "string" ? collator.compare(a, b) : a - b) * (descending ? -1 : 1);
  }

  function show() {
    const found = rows.filter((row) => finds(row)).sort(inOrder), shown = found.slice(0, most);
    const tone = (saving) => (saving > 0.5 ? "gain" : saving < -0.5 ? "loss" : "");
    headers.attr("aria-sort", (column) => (column !== sorted ? null : descending ? "descending" : "ascending"));
    d3.select(table).select("tbody").selectAll("tr").data(shown).join("tr")
      .selectAll("td").data((row) => columns.map((column) => [row, column])).join("td")
      .text(([row, column]) => column.show(row))
      .attr("class", ([row, { key, numeric }]) => (numeric ? `n ${key === "saving" ? tone(row.saving) : ""}` : null));
    say?.(shown.length, found.length);
  }

  const headers = d3.select(table).select("thead").append("tr").selectAll("th").data(columns).join("th");
  headers.classed("n", (column) => column.numeric).append("button").text((column) => column.title).on("click", (_, column) => {
    descending = column === sorted ? !descending : Boolean(column.numeric);
    sorted = column;
    show();
  });
  search.drives(show);
}

function changedLegsTable(table, legs, search) {
  const columns = [
    textColumn("Flight", "flight"), textColumn("From", "origin"), textColumn("To", "destination"),
    { title: "Departs", key: "local_day", show: (leg) => `${DAY_NAMES[leg.local_day - 1]} ${leg.departure_local}` },
    textColumn("Fleet today", "current_fleet"), textColumn("Planned fleet", "fleet"), figureColumn("Demand", "demand"),
    ...savingColumns(legs),
  ];
  const changed = legs.filter((leg) => leg.changed);
  const say = (shown) =>
    d3.select("#leg-count").text(!search.active() ? counted(shown, "leg") : shown ? `${number(shown)} of ${counted(changed.length, "leg")}` : "No changed leg matches");
  sortedList(table, columns, changed, search, { say });
}

function routesTable(table, routes, legs, search) {
  const columns = [
    textColumn("Route", "route"), figureColumn("Legs", "legs"), figureColumn("Changed", "changed_legs"), textColumn("Main change", "main_change"),
    ...savingColumns(legs),
  ];
  const ways = legs.flatMap((leg) => [[`${leg.origin}–${leg.destination}`, leg], [`${leg.destination}–${leg.origin}`, leg]]);
  const legsOn = d3.group(ways, ([route]) => route);
  sortedList(table, columns, routes, search, { finds: ({ route }) => legsOn.get(route).some(([, leg]) => search.finds(leg)) });
}

function marketsTable(table, markets, search) {
  const MOST_MARKETS = 100;
  const today = (title, key) => (markets[0][key] === null ? [] : [figureColumn(title, key)]);
  const columns = [
    textColumn("From", "origin"), textColumn("To", "destination"), figureColumn("Demand", "demand"),
    figureColumn("Local", "local_passengers"), figureColumn("Connecting", "connecting_passengers"),
    ...today("Spilled today", "current_spilled"), figureColumn("Spilled", "spilled"),
    ...today("Recaptured today", "current_recaptured"), figureColumn("Recaptured", "recaptured"),
    ...today("Spill cost today", "current_spill_cost"), figureColumn("Spill cost", "spill_cost"),
  ];
  const say = (shown, found) => d3.select("#market-count").text(`${shown < found ? `The first ${shown} of ` : ""}${counted(found, "market")}`);
  sortedList(table, columns, markets, search, { say, most: MOST_MARKETS });
}

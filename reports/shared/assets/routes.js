// Members' routes for a day on the map: straight lines from site to site, with the stops numbered as on the work orders.

const ROUTE_COLOURS = ["#5b2a9d", "#a33a00", "#00695c", "#ad1467", "#1d4fb8", "#6b5b00"];
const MOST_STOPS = 60; // more numbers would hide the map

/** A member's route for the day that holds a period, if they set out then. Without a calendar they have just one. */
const routeAt = (member, period) => member.routes.find(({ day }) => !day || isWithin(day, period));
const colourOf = (route) => ROUTE_COLOURS[route.member % ROUTE_COLOURS.length];

function describeRoute({ date, stops, driving }) {
  return `${date || "Route"}: ${counted(stops.length, "stop")}, ${driving}.`;
}

function routeLine(d, colour) {
  return svg("path", { d, fill: "none", stroke: colour, "stroke-width": 2.5, "stroke-linejoin": "round", opacity: 0.75 });
}

function stopMark(number, x, y, colour) {
  return svg(
    "g",
    { "data-stop": number },
    svg("circle", { cx: tenth(x), cy: tenth(y), r: 7.5, fill: colour, ...RIM }),
    svg("text", { x: tenth(x), y: tenth(y + 3.5), "text-anchor": "middle", "font-size": 10, "font-weight": 700, fill: "#fff" }, number),
  );
}

/** The lines and the numbers of the routes that lie on a network. `locate` gives a node's pixels. */
function drawRoutes(routes, network, locate) {
  const lines = [];
  const marks = [];
  const crowds = new Map(); // how many numbers stand at each site
  for (const route of routes) {
    const stops = route.stops.filter(({ trip, site }) => trip && site.network === network);
    const points = stops.flatMap(({ trip, site }) => [trip.origin, site]).flatMap(locate);
    if (points.length) lines.push(routeLine(`M${points.map(tenth).join(" ")}`, colourOf(route)));
    for (const stop of stops) {
      const [x, y] = locate(stop.site);
      const crowd = crowds.get(stop.site) ?? 0;
      crowds.set(stop.site, crowd + 1);
      marks.push(stopMark(route.stops.indexOf(stop) + 1, x + 9 + 14 * crowd, y + 10, colourOf(route)));
    }
  }
  return { lines, marks: marks.length <= MOST_STOPS || routes.length === 1 ? marks : [] };
}

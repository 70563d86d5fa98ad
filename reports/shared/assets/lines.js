// The geometry of a link, whose points are listed as x, y, x, y and so on.

const lineOf = ({ points }) => `M${points.join(" ")}`;

/** The point that far along a line, from 0 to 1, and the line's heading there. */
function pointAlong(points, fraction) {
  const lengths = [];
  for (let i = 2; i < points.length; i += 2) {
    lengths.push(Math.hypot(points[i] - points[i - 2], points[i + 1] - points[i - 1]));
  }
  let [left, i] = [fraction * lengths.reduce((sum, length) => sum + length, 0), 0];
  while (i < lengths.length - 1 && left > lengths[i]) left -= lengths[i++];
  const [x, y, toX, toY] = points.slice(2 * i, 2 * i + 4);
  const along = left / (lengths[i] || 1);
  return [x + along * (toX - x), y + along * (toY - y), Math.atan2(toY - y, toX - x)];
}

function distanceToLine(points, x, y) {
  let least = Infinity;
  for (let i = 2; i < points.length; i += 2) {
    const [dx, dy] = [points[i] - points[i - 2], points[i + 1] - points[i - 1]];
    const [px, py] = [x - points[i - 2], y - points[i - 1]];
    const along = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(px - along * dx, py - along * dy));
  }
  return least;
}
